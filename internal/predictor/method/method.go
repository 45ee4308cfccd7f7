// Package method puts every channel predictor behind one interface. Like the
// predictors, it sees only CSI and its grid.
package method

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/baseline"
	"github.com/mdmp-explorer/mdmp/internal/predictor/joint"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Predictor is a method that has been fitted to a history. It is safe for concurrent use.
type Predictor interface {
	// Predict writes the channel csiDelayS after the last sample to dst, as [subcarrier][row][column].
	// Its output is undefined once ctx has ended.
	Predict(ctx context.Context, dst []complex128, csiDelayS float64)
}

// Paths is the Predictor of a method that finds paths.
type Paths struct {
	Estimate *mdmpcore.Result
	// Joint is set by the joint estimator, which predicts from more than its paths.
	Joint   *joint.Model
	channel *wave.Channel
}

func newPaths(estimate *mdmpcore.Result, err error) (Predictor, error) {
	if err != nil {
		return nil, err
	}
	return Paths{Estimate: estimate, channel: wave.NewChannel(estimate.Grid, estimate.Paths)}, nil
}

// Predict implements Predictor.
func (p Paths) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	if p.Joint != nil {
		p.Joint.Forecast(ctx, dst, csiDelayS)
		return
	}
	p.channel.At(ctx, dst, p.Estimate.Grid.LastTimeS()+csiDelayS)
}

// Input is a history that has been checked.
type Input struct {
	Tensor    *csi.Tensor
	estimator *mdmpcore.Estimator
}

// NewInput checks a tensor. Fits to one Input share the work that they have in common.
func NewInput(h *csi.Tensor) (Input, error) {
	estimator, err := mdmpcore.NewEstimator(h)
	return Input{h, estimator}, err
}

// Method is one way to predict.
type Method struct {
	Name, Title, About string
	// Slow methods take seconds, and join a comparison only when asked for.
	Slow bool
	// WholeSteps methods predict only a whole number of sample intervals ahead.
	WholeSteps bool
	// FindsPaths methods give Paths, and are the only ones to read the options. Only MDMP reads the pencil sizes.
	FindsPaths bool
	Fit        func(context.Context, Input, mdmpcore.Options) (Predictor, error)
}

// The names that other packages refer to.
const (
	MDMP  = "mdmp"
	Joint = "joint"
	None  = "none"
)

// All lists the methods, the default first.
var All = []Method{
	{Name: MDMP, Title: "MDMP", About: "The paper's two matrix pencils, paired by angle.", FindsPaths: true, Fit: func(ctx context.Context, in Input, o mdmpcore.Options) (Predictor, error) {
		return newPaths(in.estimator.MDMP(ctx, o))
	}},
	{Name: Joint, Title: "Joint", About: "A fit of all the paths to the whole tensor. Not in the paper.", FindsPaths: true, Fit: fitJoint},
	stepping(Method{Name: "pad", Title: "PAD", About: "Linear prediction in each angle-delay bin."}, baseline.PAD),
	stepping(Method{Name: "prony", Title: "Vector Prony", About: "One linear predictor for the whole channel."}, baseline.Prony),
	stepping(Method{Name: "apf-rns", Title: "APF-RNS", About: "An LSTM trained on the history. Slow.", Slow: true}, baseline.APFRNS),
	{Name: None, Title: "No prediction", About: "The last sample as it is.", Fit: func(_ context.Context, in Input, _ mdmpcore.Options) (Predictor, error) {
		return lastSample(slices.Clone(in.Tensor.Sample(in.Tensor.Grid.Samples - 1))), nil
	}},
}

func stepping(m Method, fit func(context.Context, *csi.Tensor) (*baseline.Predictor, error)) Method {
	m.WholeSteps = true
	m.Fit = func(ctx context.Context, in Input, _ mdmpcore.Options) (Predictor, error) {
		return fit(ctx, in.Tensor)
	}
	return m
}

// Unsuited reports whether Fit failed only because the method cannot learn from such a history.
func Unsuited(err error) bool { return errors.As(err, new(baseline.Unsuited)) }

// Bytes is about how much memory a predictor holds.
func Bytes(p Predictor) int {
	switch p := p.(type) {
	case Paths:
		if p.Joint != nil {
			return p.Joint.Bytes()
		}
		return 2 * linalg.ComplexBytes * p.Estimate.Grid.Antennas() * len(p.Estimate.Paths)
	case *baseline.Predictor:
		return p.Bytes
	case lastSample:
		return linalg.ComplexBytes * len(p)
	}
	return 0
}

// Named returns the method of that name, or the zero Method.
func Named(name string) Method {
	for _, m := range All {
		if m.Name == name {
			return m
		}
	}
	return Method{}
}

// Names lists the names of All.
func Names() []string {
	names := make([]string, len(All))
	for i, m := range All {
		names[i] = m.Name
	}
	return names
}

// Reaches returns an error if the method cannot predict at that CSI delay.
func (m Method) Reaches(g csi.Grid, csiDelayS float64) error {
	steps := csiDelayS / g.IntervalS
	if m.WholeSteps && steps > baseline.MaxSteps+0.5 {
		return fmt.Errorf("%s predicts at most %d steps ahead, and %.6g ms is %.6g", m.Title, baseline.MaxSteps, csiDelayS*1e3, steps)
	}
	if m.WholeSteps && math.Abs(steps-math.Round(steps)) > 1e-6 {
		return fmt.Errorf("%s predicts only whole sample steps, and %.6g ms is %.6g steps of %.6g ms", m.Title, csiDelayS*1e3, steps, g.IntervalS*1e3)
	}
	return nil
}

type lastSample []complex128

func (h lastSample) Predict(_ context.Context, dst []complex128, _ float64) { copy(dst, h) }
