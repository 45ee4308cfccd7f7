package figure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// MaxTrials is the most trials of a figure.
const MaxTrials = 10_000

// Options change a figure from the way it is described.
type Options struct {
	Trials int
	Users  int // 0 for the figure's own
	// Settings take the place of the figure's.
	// "method" keeps only those methods' series, and adds any that are missing.
	Settings []model.Setting
	// Catalog has the methods that can be chosen.
	Catalog *method.Catalog
}

// Plan is a figure worked out into cells, each of which is sampled and fitted once per trial.
type Plan struct {
	figure  Figure
	trials  int
	base    model.Scenario
	changed []*model.Param
	cells   []*cell
	curves  []plannedCurve
}

type cell struct {
	downlink.Cell
	asks    []downlink.Ask
	answers []downlink.Answer // the means over the trials so far
}

// plannedCurve is one series of one panel.
type plannedCurve struct {
	panel  int
	series variant
	points []point
}

type point struct {
	x    float64
	cell *cell
	ask  int
}

// Plan checks the options, and works the figure out.
func (f Figure) Plan(o Options) (*Plan, error) {
	if o.Trials < 1 || o.Trials > MaxTrials {
		return nil, fmt.Errorf("--trials is %d, but must be from 1 to %d", o.Trials, MaxTrials)
	}
	f.Users = cmp.Or(o.Users, f.Users)
	if len(f.Panels) == 0 {
		f.Panels = []variant{{}}
	}
	preset, err := model.Preset(f.Preset)
	if err != nil {
		return nil, err
	}
	p := &Plan{figure: f, trials: o.Trials}
	p.base, err = preset.WithCatalog(o.Catalog).With(slices.Concat(f.Set, o.Settings)...)
	if err != nil {
		return nil, err
	}
	for _, s := range o.Settings {
		switch {
		case param.ID(s.Name) == param.Method:
			f.Series = f.chosen(p.base.Methods())
		case f.fixes(s.Name):
			const refusal = "figure %s sets %s itself, so --%[2]s cannot; `mdmp sweep` can vary anything"
			return nil, fmt.Errorf(refusal, f.Name, s.Name)
		default:
			changed, _ := model.Lookup(s.Name) // With has taken the name
			p.changed = append(p.changed, changed)
		}
	}
	for i, panel := range f.Panels {
		for _, series := range f.Series {
			if err := p.addCurve(i, series, slices.Concat(panel.Set, series.Set)); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

// fixes reports whether the parameter is one that the figure compares.
func (f Figure) fixes(name string) bool {
	if slices.Contains(f.Vary, name) || param.ID(name) == param.Speed && len(f.SpeedsKmh) > 0 {
		return true
	}
	for _, v := range slices.Concat(f.Panels, f.Series) {
		if slices.ContainsFunc(v.Set, func(s model.Setting) bool { return s.Name == name }) {
			return true
		}
	}
	return false
}

// chosen keeps the two references, which cost nothing.
func (f Figure) chosen(methods []string) []variant {
	kept := slices.DeleteFunc(slices.Clone(f.Series), func(v variant) bool {
		return !slices.Contains(methods, v.Method) && v.Method != downlink.Stationary && v.Method != method.None
	})
	for _, name := range methods {
		if !slices.ContainsFunc(kept, func(v variant) bool { return v.Method == name }) {
			kept = append(kept, variant{Method: name})
		}
	}
	return kept
}

func (p *Plan) addCurve(panel int, series variant, set settings) error {
	f := p.figure
	c := plannedCurve{panel: panel, series: series}
	for i := range max(1, len(f.Values)) {
		all := slices.Clone(set)
		for _, name := range f.Vary {
			all = append(all, model.Setting{Name: name, Value: strconv.FormatFloat(f.Values[i], 'f', -1, 64)})
		}
		if series.SNRRisesDB != nil {
			all = append(all, model.ParamOf(param.SNR).Setting(p.base.Value(param.SNR)+series.SNRRisesDB[i]))
		}
		s, err := p.base.With(all...)
		if err != nil {
			return err
		}
		at, err := p.cellOf(s)
		if err != nil {
			return err
		}
		at.asks = append(at.asks, downlink.Ask{Method: series.Method, DelayMs: s.CSIDelayMs()})
		_, x := f.axis(s)
		c.points = append(c.points, point{x, at, len(at.asks) - 1})
	}
	p.curves = append(p.curves, c)
	return nil
}

// axis returns the label of the x axis, and a scenario's place on it.
func (f Figure) axis(s model.Scenario) (label string, x float64) {
	switch {
	case f.rates():
		return "SNR (dB)", math.NaN()
	case f.variesPanel():
		return "Antennas", float64(s.Grid().Antennas())
	}
	varied, _ := model.Lookup(f.Vary[0]) // the figures are built in, and tested
	return fmt.Sprintf("%s (%s)", varied.Label, varied.Unit), varied.Value(s)
}

// cellOf returns the cell that differs from s in the CSI delay at most.
func (p *Plan) cellOf(s model.Scenario) (*cell, error) {
	s, err := s.With(model.ParamOf(param.CSIDelay).Setting(0))
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(p.cells, func(c *cell) bool { return c.Scenario == s }); i >= 0 {
		return p.cells[i], nil
	}
	f := p.figure
	c := &cell{Cell: downlink.Cell{Scenario: s, Users: f.Users, SpeedsKmh: f.SpeedsKmh, Rates: f.rates()}}
	p.cells = append(p.cells, c)
	_, lastSeed := s.WithTrial(p.trials*c.Users - 1)
	return c, cmp.Or(c.Validate(), lastSeed)
}

// Run measures every cell. Each trial has new users. progress may be called from any goroutine.
func (p *Plan) Run(ctx context.Context, progress func(done, total int)) (*Result, error) {
	var done atomic.Int64
	total := p.trials * len(p.cells) * p.cells[0].Links()
	for trial := range p.trials {
		for _, c := range p.cells {
			s, err := c.Scenario.WithTrial(trial * c.Users)
			if err != nil {
				return nil, err
			}
			users := c.Cell
			users.Scenario = s
			answers, err := users.Measure(ctx, c.asks, func() { progress(int(done.Add(1)), total) })
			if err != nil {
				return nil, err
			}
			c.average(answers, trial)
		}
	}
	return p.result(), nil
}

func (c *cell) average(answers []downlink.Answer, trial int) {
	if trial == 0 {
		c.answers = answers
	}
	for i, a := range answers {
		mean := &c.answers[i]
		mean.Unscored = cmp.Or(mean.Unscored, a.Unscored)
		if mean.Unscored != "" {
			continue
		}
		mean.ErrorRatio += (a.ErrorRatio - mean.ErrorRatio) / float64(trial+1)
		for j, rate := range a.Rates {
			mean.Rates[j] += (rate - mean.Rates[j]) / float64(trial+1)
		}
	}
}
