// Package method puts every channel predictor behind one interface. Like the
// predictors, it sees only CSI and its grid.
//
// A new method is a file that declares its Method, and a line in All.
package method

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/baseline"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/predictor/room"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// All lists the methods, the default first.
var All = []Method{
	mdmpMethod,
	jointMethod,
	padMethod,
	pronyMethod,
	apfRNSMethod,
	autoMethod,
	noneMethod,
}

// Method is one way to predict.
type Method struct {
	Name, Title, About string
	// Slow methods take seconds, and join a comparison only when asked for.
	Slow bool
	// WholeSteps methods predict only a whole number of sample intervals ahead.
	WholeSteps bool
	// TakesHoles methods read the tensor's Missing and TimesS. The others get a full, even grid from Fit.
	TakesHoles bool
	// SharesPaths methods learn from all the ports at once. The others get from Fit only the one that they predict.
	SharesPaths bool
	// Reads names the scenario's parameters that tune the method. It gets the defaults of all the others.
	Reads []param.ID
	// IsOutside methods are the user's own. Each fit may start a process, and must be told the Input's AheadS.
	IsOutside bool
	// Definition is the value of --external that made the method, if one did.
	Definition string

	fit func(context.Context, Input, Settings) (Model, error)
	// needEntries, unless nil, returns how many complex numbers a fit to a full, even grid holds at once.
	needEntries func(room.Room) int
}

// Settings hold all that tunes any method. The zero value suits every grid, and the type must stay comparable.
type Settings struct {
	mdmpcore.Options
}

// Shortened returns the settings for a history that is cut from one length to another. Q keeps its share of it.
func (s Settings) Shortened(samples, kept int) Settings {
	if q := s.Pencil.Q; q > 0 {
		s.Pencil.Q = min(kept, max(min(2, q), q*kept/samples))
	}
	return s
}

// Fit learns from a history. It fails if ctx ends, or with an error for which Unsuited is true.
func (m Method) Fit(ctx context.Context, in Input, settings Settings) (Model, error) {
	if nothingObserved(in.Tensor) {
		return Model{}, baseline.Unsuited("Every sample of the history is lost")
	}
	if !m.SharesPaths {
		in = in.Alone()
	}
	if !m.TakesHoles && slices.ContainsFunc(in.Ports(), repair.Needed) {
		return m.fitRepaired(ctx, in, settings)
	}
	return m.fit(ctx, in, settings)
}

// Unsuited reports whether an error says only that the method cannot work on such a history, or at such a CSI delay.
func Unsuited(err error) bool {
	return errors.As(err, new(baseline.Unsuited))
}

// TunedBy reports whether the method reads a parameter.
func (m Method) TunedBy(parameter param.ID) bool {
	return slices.Contains(m.Reads, parameter)
}

// HasPencil reports whether the pencil sizes matter to the method.
func (m Method) HasPencil() bool {
	return m.TunedBy(param.K)
}

// HasConditions reports whether the pencil sizes must meet the paper's conditions.
func (m Method) HasConditions() bool { return m.HasPencil() && !m.IsOutside }

// Reaches returns an error if the method cannot predict at that CSI delay.
func (m Method) Reaches(g csi.Grid, csiDelayS float64) error {
	if !m.WholeSteps {
		return nil
	}
	steps := csiDelayS / g.IntervalS
	delayMs := csiDelayS * 1e3
	if steps > baseline.MaxSteps+0.5 {
		const tooFar = "%s predicts at most %d steps ahead, and %.6g ms is %.6g"
		return baseline.Unsuited(fmt.Sprintf(tooFar, m.Title, baseline.MaxSteps, delayMs, steps))
	}
	if !isWhole(steps) && g.TimesS == nil {
		const between = "%s predicts only whole sample steps, and %.6g ms is %.6g steps of %.6g ms"
		return baseline.Unsuited(fmt.Sprintf(between, m.Title, delayMs, steps, g.IntervalS*1e3))
	}
	return nil
}

// Named returns the built-in method of that name. For any other it describes an outside one, which only its Catalog can fit.
func Named(name string) Method {
	for _, m := range All {
		if m.Name == name {
			return m
		}
	}
	return describeOutside(name)
}

// Names lists the names of All.
func Names() []string { return new(Catalog).Names() }

// Tunings names the parameters that any method reads, some more than once.
func Tunings() (parameters []param.ID) {
	for _, m := range All {
		parameters = append(parameters, m.Reads...)
	}
	return parameters
}

// Tunes reports whether any method reads a parameter.
func Tunes(parameter param.ID) bool {
	return slices.Contains(Tunings(), parameter)
}
