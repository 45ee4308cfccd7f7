package view

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Scene is what every view may show. It is comparable, and what it points to never changes, so a copy can go to
// another explorer. Any of the results may be nil.
type Scene struct {
	Scenario model.Scenario
	Selected *model.Param // see Control
	Path     int          // the number of the true path whose values are among the controls, or 0
	// TrueScale draws estimates where they are, without tails. Dragging is set while the mouse moves something.
	TrueScale, Dragging bool
	Enlarged            string // the name of the chart that fills the main area, or ""
	Curves              screen.Curves
	Lesson              lesson.Place // it stays open under the other views
	// UnderLesson is true while a lesson shows another view under its text.
	UnderLesson bool

	Result  *model.Result // the newest to arrive
	IsDraft bool          // Result is an early one of a fit that goes on
	// Busy is how long the scenario's run has taken so far, in whole seconds. Waiting says that others have the cores.
	Busy    time.Duration
	Waiting bool
	// Before is the result that the last change started from. A held key makes one change.
	Before       *model.Result
	Pinned       *model.Result
	Trust        *model.Trust // of the first method
	Summary      *Summary     // of Result
	Failure      string       // why the scenario has no result
	TrustFailure string       // why it has no trust
}

// Summary is what there is to say about a result.
type Summary struct {
	Warnings []string
	Change   []string     // what the last change did, in fewer and fewer words
	Control  *model.Param // when the result arrived
}

// Controls returns the scenario's, or those that the lesson's step offers. There may be none.
func (s Scene) Controls() []*model.Param {
	usual := append(s.pathControls(), s.Scenario.Params()...)
	offered := s.Lesson.Step().Controls
	if offered == nil {
		return usual
	}
	// The usual order keeps each group together. What the panel does not usually have, such as a path's value, goes last.
	others := slices.DeleteFunc(slices.Clone(offered), func(p *model.Param) bool {
		return slices.Contains(usual, p) || !p.AppliesTo(s.Scenario)
	})
	return append(slices.DeleteFunc(usual, func(p *model.Param) bool { return !slices.Contains(offered, p) }), others...)
}

// pathControls has the delay in nanoseconds, unless a lesson has selected it in seconds.
func (s Scene) pathControls() (controls []*model.Param) {
	if s.Path == 0 || !s.Scenario.Has(param.PathAOD.Of(s.Path)) {
		return nil
	}
	for _, key := range param.PathControls {
		if key == param.PathDelayNs && s.Selected.ID() == param.PathDelayS.Of(s.Path) {
			key = param.PathDelayS
		}
		controls = append(controls, model.ParamOf(key.Of(s.Path)))
	}
	return controls
}

// Control returns the selected control. If a recording or a lesson's step lacks it, the first stands in.
func (s Scene) Control() *model.Param {
	if s.Selected.AppliesTo(s.Scenario) && s.Lesson.Step().Offers(s.Selected) {
		return s.Selected
	}
	return append(s.Controls(), s.Scenario.Params()[0])[0]
}

// Solved reports that the lesson's step has a goal, which the scenario's final result meets.
func (s Scene) Solved() bool { return s.Settled() && s.Lesson.Step().Goal.MetBy(s.Result) }

// Stale reports that the result on the screen belongs to an earlier scenario.
func (s Scene) Stale() bool { return s.Result == nil || s.Result.Scenario != s.Scenario }

// Awaited reports that there is no result to show. One of another preset would belie the text of a lesson's step.
func (s Scene) Awaited() bool {
	return s.Result == nil || s.Lesson.Step().IsPlain() && s.Result.Scenario.Name != s.Scenario.Name
}

// Settled reports that the scenario's final result is on the screen.
func (s Scene) Settled() bool { return !s.Stale() && !s.IsDraft }

// Warnings are those of the result.
func (s Scene) Warnings() []string {
	if s.Summary == nil {
		return nil
	}
	return s.Summary.Warnings
}

// Earlier returns the result that the present one is set against, which may be nil, and a word for it.
func (s Scene) Earlier() (*model.Result, string) {
	if s.Pinned != nil {
		return s.Pinned, "pin"
	}
	return s.Before, "before"
}

// Sentence writes an error for the screen. It keeps the case of one that begins with a parameter's name.
func Sentence(err error) string {
	text := []rune(err.Error())
	firstWord, _, _ := strings.Cut(err.Error(), " ")
	if slices.Contains([]string{"the", "there", "this", "cannot", "a", "no"}, firstWord) {
		text[0] = unicode.ToUpper(text[0])
	}
	return string(text) + "."
}
