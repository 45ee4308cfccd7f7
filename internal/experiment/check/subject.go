package check

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// Subject is a method with its settings. It remembers its trials, which several checks share.
type Subject struct {
	Method   method.Method
	settings method.Settings
	// kernelGap returns the largest relative difference between the kernels in use and the portable ones.
	kernelGap func() float64

	trials     *lru.Memo[channel, trial]
	lacksPaths atomic.Bool // in any trial so far
	diagnosed  sync.Once
	diagnosis  string
}

// NewSubject returns a subject that has made no trial yet.
func NewSubject(m method.Method, settings method.Settings) *Subject {
	const keptTrials = 100
	return &Subject{Method: m, settings: settings, kernelGap: linalg.KernelGap, trials: lru.NewMemo[channel, trial](keptTrials)}
}

// channel is the default scenario with these values.
type channel struct {
	seed, paths int
	snrDB       float64
	fixedDelays bool
}

// seeds returns that many channels like c, on seeds from 1 up.
func (c channel) seeds(count int) (channels []channel) {
	for c.seed = 1; c.seed <= count; c.seed++ {
		channels = append(channels, c)
	}
	return channels
}

// trial is one estimate of a known channel.
type trial struct {
	grid         csi.Grid
	truth, found []csi.Path
	miss         score.Miss
}

// draw returns a figure for each channel.
func (s *Subject) draw(ctx context.Context, channels []channel, f figure) ([]float64, error) {
	const noPaths = inapplicable("it gives no paths")
	if f.needsPaths && s.lacksPaths.Load() {
		return nil, noPaths
	}
	return work.Map(ctx, len(channels), func(i int) (float64, error) {
		t, err := s.trials.Do(ctx, channels[i], func() (trial, int, error) {
			t, err := s.try(ctx, channels[i])
			return t, 1, err
		})
		switch {
		case err != nil:
			return 0, err
		case f.needsPaths && s.lacksPaths.Load():
			return 0, noPaths
		}
		return f.of(t)
	})
}

func (s *Subject) try(ctx context.Context, c channel) (t trial, err error) {
	scenario, err := model.Default().With(
		model.ParamOf(param.Seed).Setting(float64(c.seed)),
		model.ParamOf(param.Paths).Setting(float64(c.paths)),
		model.ParamOf(param.SNR).Setting(c.snrDB),
	)
	if err != nil {
		return t, err
	}
	generator, _ := scenario.Generator()
	generator.Motion.FixedDelays = c.fixedDelays
	link := generator.Source()
	h, err := link.History(ctx)
	if err != nil {
		return t, err
	}
	at := source.Instant{DelayMs: scenario.CSIDelayMs()}
	fitted, err := s.Method.Fit(ctx, method.Input{Tensor: h, AheadS: []float64{at.DelayMs / 1e3}}, s.settings)
	if err != nil {
		return t, err
	}
	t = trial{grid: link.Grid, truth: link.Paths}
	if fitted.Paths != nil {
		t.found = fitted.Paths.List
	} else {
		s.lacksPaths.Store(true)
	}
	scores, err := link.Scores(ctx, fitted.Predictor, []source.Instant{at})
	t.miss = source.Pool(scores).Miss
	return t, err
}
