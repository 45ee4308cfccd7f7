// Package view is what passes between the explorer and its views: a Scene to read, and a Host to act on.
package view

import (
	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View is one tab. What else it can do, it says by the optional interfaces below, and by embedding Choices.
type View interface {
	Name() string
	// Keys returns all of the view's keys, also those that are off for now. They come before the frame's.
	Keys(s Scene) []widget.Command
	// Draw changes nothing but the canvas.
	Draw(s Scene, c *widget.Canvas, area screen.Rect)
}

// Host is all that a view can do to the explorer.
type Host interface {
	Runner() *model.Runner
	Loop() *job.Loop

	// Apply changes the scenario, or says why it cannot.
	Apply(settings ...model.Setting)
	// OpenStep sets up a lesson's step, or leaves the lesson for the zero Place. OpenedStep is the Scene's Lesson.
	OpenStep(place lesson.Place)
	OpenedStep() lesson.Place
	Select(control *model.Param)
	// ShowPath puts a true path's values among the controls, or takes them away for 0.
	ShowPath(number int)
	// ScaleKey is the frame's key for the true scale, for a view to put among its hints.
	ScaleKey() widget.Command
	Say(notice string)
	Open(d widget.Dialog)
}

// Updater is a view with work to do, or a layout to keep, before it can draw.
type Updater interface {
	// Update is called after every message. The area is empty while the view is not on the screen.
	Update(s Scene, area screen.Rect)
}

// Steerer is a view whose Choices change without a key: by a timer, or to suit a new result.
type Steerer interface {
	// Steer is called after Update, unless the choices come from another explorer.
	Steer(s Scene, area screen.Rect)
}

// Charter is a view whose charts can be enlarged and exported. Their names must differ.
type Charter interface {
	Charts(s Scene) []chart.Chart
}

// Grabber is a view whose charts have parts that the mouse can move, also while they are enlarged.
type Grabber interface {
	// Grab adds the targets of a chart that has just been drawn.
	Grab(s Scene, c *widget.Canvas, chartName string, plot chart.Plot)
}

// Appender is a view that shows figures outside its charts. An export has them after the charts.
type Appender interface {
	Appendix(s Scene) []chart.Chart
}

// Commander is a view that shows more than one run of the scenario, and so needs another command than `mdmp`.
type Commander interface {
	// Command returns false if the scenario's own will have to do.
	Command(s Scene) (Command, bool)
}

// Command is one of mdmp's. It takes the scenario's flags, but for those in Without, and then its own.
type Command struct {
	Name    string
	Without []param.ID
	Flags   []model.Setting
}

// Adviser is a view with a sentence for the footer. Unless it is "", it takes the place of the warnings.
type Adviser interface {
	Advice(s Scene) string
}

// Container is a view that shows another inside itself, as a lesson does.
type Container interface {
	// Guest returns that view, or nil, and the part of the area that it gets.
	Guest(area screen.Rect) (View, screen.Rect)
}
