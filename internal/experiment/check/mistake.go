package check

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"strings"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// probe is an easy channel of one path. A mistake of sign or order turns its prediction into another plane wave,
// and any other into a multiple of the true one, whatever conventions the estimator has within.
type probe struct {
	grid   csi.Grid
	path   csi.Path
	aheadS []float64
}

func newProbe() probe {
	g := model.Default().Grid()
	g.CarrierHz *= 100 // so that the delay barely drifts, and an estimator may ignore that
	// No two of the mistakes below make the same of these values.
	p := csi.Path{U: 0.33, V: 0.14, DelayS: 400e-9, DopplerHz: 0.11 / g.IntervalS, Gain: cmplx.Rect(1, 1)}
	p.Drift = -p.DopplerHz / g.CarrierHz
	return probe{grid: g, path: p, aheadS: []float64{g.IntervalS, 2 * g.IntervalS, 3 * g.IntervalS, 4 * g.IntervalS}}
}

// future returns a predictor's samples, one after another.
func (p probe) future(ctx context.Context, predictor method.Predictor) []complex128 {
	size := p.grid.SampleSize()
	samples := make([]complex128, len(p.aheadS)*size)
	for i, aheadS := range p.aheadS {
		predictor.Predict(ctx, samples[i*size:][:size], aheadS)
	}
	return samples
}

func (p probe) futureOf(ctx context.Context, path csi.Path) []complex128 {
	return p.future(ctx, method.PathSum(p.grid, []csi.Path{path}))
}

// mistake says which classic mistake explains the subject's failures. It is "" if there is nothing to say.
func (s *Subject) mistake(ctx context.Context) string {
	s.diagnosed.Do(func() {
		switch s.diagnosis = s.probe(ctx, newProbe()); {
		case s.diagnosis != "":
		case s.ignoresDrift(ctx):
			s.diagnosis = "It is exact only where the delays stand still, so it does not follow their drift."
		case s.Method.IsOutside:
			s.diagnosis = "None of the classic mistakes fits."
		}
	})
	return s.diagnosis
}

func (s *Subject) ignoresDrift(ctx context.Context) bool {
	still := noiseless
	still.fixedDelays = true
	errorsDB, err := s.draw(ctx, append(noiseless.seeds(1), still.seeds(1)...), nmseDB)
	return err == nil && errorsDB[0] > exactDB && errorsDB[1] <= exactDB
}

func (s *Subject) probe(ctx context.Context, p probe) string {
	const (
		snrDB = 60 // some noise, since many estimators set a threshold by it
		// alike is the squared cosine from which a prediction is a given wave. Any two that are tried have under 0.6.
		alike = 0.9
	)
	h, err := channelgen.Sample(ctx, p.grid, []csi.Path{p.path}, snrDB, 1)
	if err != nil {
		return ""
	}
	fitted, err := s.Method.Fit(ctx, method.Input{Tensor: h, AheadS: p.aheadS}, s.settings)
	if err != nil {
		return "" // the lines have the errors that matter
	}
	predicted := p.future(ctx, fitted.Predictor)
	isLike := func(other []complex128) bool { return score.SGCS(predicted, other, len(other)) > alike }
	if actual := p.futureOf(ctx, p.path); isLike(actual) {
		return p.wrongFactor(cmplxs.Dot(actual, predicted) / complex(linalg.Energy(actual), 0))
	}
	for _, wrong := range p.wrongWaves() {
		if isLike(p.futureOf(ctx, wrong.path)) {
			return wrong.sentence
		}
	}
	return ""
}

// wrongWave is what a mistake makes of the probe's path.
type wrongWave struct {
	path     csi.Path
	sentence string
}

func (p probe) wrongWaves() []wrongWave {
	const exchanged = "Its rows and columns are exchanged, or its elevation and azimuth."
	still, transposed, turned := p.path, p.path, p.path
	still.DopplerHz = 0
	transposed.U, transposed.V = p.path.V, p.path.U
	eodDeg, aodDeg := p.path.AnglesDeg(p.grid)
	turned.U, turned.V = wave.PanelCycles(p.grid, aodDeg, eodDeg)
	waves := []wrongWave{
		{still, "It returns the last sample, or another that does not move with the instant asked for."},
		{transposed, exchanged},
		{turned, exchanged},
	}

	names := []string{"Doppler", "delay", "azimuth angle", "elevation angle"}
	all := 1<<len(names) - 1
	for flipped := 1; flipped <= all; flipped++ { // a bit for each value
		path := p.path
		var wrong []string
		for i, value := range []*float64{&path.DopplerHz, &path.DelayS, &path.U, &path.V} {
			if flipped&(1<<i) != 0 {
				*value = -*value
				wrong = append(wrong, names[i])
			}
		}
		sentence := "It has the wrong sign in its " + strings.Join(wrong, " and its ") + "."
		if flipped == all {
			sentence = "It predicts the conjugate of the channel."
		}
		waves = append(waves, wrongWave{path, sentence})
	}
	return waves
}

// wrongFactor explains a prediction that is a multiple of the channel.
func (p probe) wrongFactor(factor complex128) string {
	const same = 0.02 // less would take an estimator's own error for a mistake
	after := func(timeS float64) complex128 { return cmplx.Rect(1, 2*math.Pi*p.path.DopplerHz*timeS) }
	g := p.grid
	for _, known := range []struct {
		factor   complex128
		sentence string
	}{
		{1, ""},
		{after(-g.IntervalS), "It runs one sample late: it gives the channel one sample before the instant asked for."},
		{after(g.IntervalS), "It gives the channel one sample later than the instant asked for."},
		{after(-g.LastTimeS()), "It counts ahead_s from the first sample, and not from the last."},
		{after(g.LastTimeS()), "Its gains are those at the last sample, and not at the first."},
		{cmplx.Rect(1, -2*math.Pi*g.OffsetHz(0)*p.path.DelayS), "Its gains are those at the first subcarrier, and not mid-band."},
		{cmplx.Conj(p.path.Gain) / p.path.Gain, "Its gains are the conjugates of the true ones."},
	} {
		if cmplx.Abs(factor-known.factor) < same {
			return known.sentence
		}
	}
	degrees := math.Round(cmplx.Phase(factor)*180/math.Pi) + 0 // turns −0 into 0
	return fmt.Sprintf("It has a constant scale: it gives %.3g times the channel, turned by %g°.", cmplx.Abs(factor), degrees)
}
