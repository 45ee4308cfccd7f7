package method

import (
	"context"
	"math"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/internal/predictor/baseline"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// betweenSteps lets a method that moves in whole steps reach any CSI delay. It interpolates the nearest steps
// under the history's Doppler spectrum, since a polynomial fails on a path that turns by a third of a cycle in a step.
type betweenSteps struct {
	inner     Predictor
	intervalS float64
	nodes     int
	spectrum  *wiener.Spectrum // at the nodes, counted from 0
}

// newBetweenSteps takes a predictor, and the history on a full, even grid that it was fitted to.
func newBetweenSteps(ctx context.Context, inner Predictor, h *csi.Tensor) betweenSteps {
	const latestSamples = 32 // older ones may have other Dopplers
	recent := observed.Window(h, max(0, h.Grid.Samples-latestSamples), h.Grid.Samples)
	whole := observed.Of(recent).Covariance(ctx, recent, observed.Samples)

	// With more nodes than the predictor remembers, it would start again for each CSI delay of a curve.
	nodes := min(baseline.Remembered, whole.Rows)
	runs := whole.Rows - nodes + 1
	points := make([]wiener.Point, nodes)
	covariance := linalg.NewC(nodes, nodes)
	for node := range nodes {
		points[node] = wiener.Point{float64(node)}
		for first := range runs {
			column := whole.Col(first + node)[first:][:nodes]
			linalg.Axpy(1/float64(runs), linalg.Floats(column), linalg.Floats(covariance.Col(node)))
		}
	}
	return betweenSteps{inner, h.Grid.IntervalS, nodes, wiener.Learn(ctx, points, covariance)}
}

func (b betweenSteps) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	steps := csiDelayS / b.intervalS
	if isWhole(steps) {
		b.inner.Predict(ctx, dst, csiDelayS)
		return
	}
	first := max(0, math.Round(steps-float64(b.nodes-1)/2))
	weights, _ := b.spectrum.Interpolator(ctx, []wiener.Point{{steps - first}})
	sample := make([]complex128, len(dst))
	clear(dst)
	for node, weight := range weights.Data {
		b.inner.Predict(ctx, sample, (first+float64(node))*b.intervalS)
		cmplxs.AddScaled(dst, weight, sample)
	}
}

func isWhole(steps float64) bool { return math.Abs(steps-math.Round(steps)) <= 1e-6 }
