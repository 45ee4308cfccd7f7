package baseline

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// usualOrder is the number of past samples in a linear predictor.
const usualOrder = 8

func orderFor(samples int) int { return min(usualOrder, max(1, samples/2)) }

// lagCovariance adds up w·wᴴ, conjugated, over the windows of that length, given the inner products of the samples.
func lagCovariance(samples, length int, inner func(early, late int) complex128) linalg.CMatrix {
	c := linalg.NewC(length, length)
	windows := samples - length + 1
	for lag := range length {
		var sum complex128
		for t := range windows {
			sum += inner(t, t+lag)
		}
		for i := range length - lag {
			if i > 0 {
				// Each entry down a diagonal has the windows of the one before, moved on by one.
				leaving := i - 1
				entering := leaving + windows
				sum += inner(entering, entering+lag) - inner(leaving, leaving+lag)
			}
			c.Set(i, i+lag, sum)
			c.Set(i+lag, i, cmplx.Conj(sum))
		}
	}
	return c
}

// channelCovariance is lagCovariance over all the entries of a tensor.
func channelCovariance(ctx context.Context, h *csi.Tensor, length int) (linalg.CMatrix, error) {
	g := h.Grid
	size := g.SampleSize()
	products, err := work.Map(ctx, g.Samples, func(t int) ([]complex128, error) {
		lags := min(length, g.Samples-t)
		sample := linalg.CMatrix{Rows: size, Cols: 1, Data: h.Sample(t)}
		onwards := linalg.CMatrix{Rows: size, Cols: lags, Data: h.Data[t*size:][:lags*size]}
		return linalg.CAdjointMul(work.Serial(ctx), sample, onwards).Data, nil
	})
	if err != nil {
		return linalg.CMatrix{}, err
	}
	inner := func(early, late int) complex128 { return products[early][late-early] }
	return lagCovariance(g.Samples, length, inner), nil
}

// noisePower is the power per entry in the quietest direction over time, which
// holds only noise as long as the Dopplers leave part of the band free.
func noisePower(ctx context.Context, h *csi.Tensor) (float64, error) {
	const longest = 16
	length := min(longest, h.Grid.Samples/2+1)
	covariance, err := channelCovariance(ctx, h, length)
	if err != nil {
		return 0, err
	}
	values, _ := linalg.HermitianEigen(covariance)
	windows := float64(h.Grid.SampleSize() * (h.Grid.Samples - length + 1))
	// The least eigenvalue of noise falls short of its power by the square of this, after Marchenko and Pastur.
	shortfall := max(0.3, 1-math.Sqrt(float64(length)/windows))
	return max(0, slices.Min(values)) / windows / (shortfall * shortfall), nil
}

// fitRecursion returns the a, oldest first, for which x[t] ≈ Σ a[i]·x[t−order+i] in least squares, from
// the covariance of windows of order+1. Directions whose eigenvalue is under floor are cut, or noise would be fitted.
func fitRecursion(covariance linalg.CMatrix, floor float64) []complex128 {
	const rounding = 1e-15
	order := covariance.Rows - 1
	past := linalg.NewC(order, order)
	for j := range order {
		copy(past.Col(j), covariance.Col(j))
	}
	values, vectors := linalg.HermitianEigen(past)
	floor = max(floor, rounding*slices.Max(values))
	a := make([]complex128, order)
	for k, value := range values {
		if value <= floor {
			continue
		}
		var share complex128
		for i, v := range vectors.Col(k) {
			share += cmplx.Conj(v) * covariance.At(i, order)
		}
		for i, v := range vectors.Col(k) {
			a[i] += v * complex(real(share)/value, imag(share)/value)
		}
	}
	return a
}

// withBackward adds the windows reversed and conjugated, which obey the same recursion if the paths do not fade.
func withBackward(c linalg.CMatrix) linalg.CMatrix {
	both := linalg.NewC(c.Rows, c.Cols)
	for i, z := range c.Data {
		both.Data[i] = z + cmplx.Conj(c.Data[len(c.Data)-1-i])
	}
	return both
}

// linear runs series forward by their recursions.
type linear struct {
	order        int
	history      []complex128   // [order][series], oldest first
	coefficients [][]complex128 // per series, or one for all
	ring         []complex128
	oldest       int
}

func (l *linear) restart(context.Context) {
	l.ring = append(l.ring[:0], l.history...)
	l.oldest = 0
}

func (l *linear) sample(age int) []complex128 {
	series := len(l.history) / l.order
	slot := (l.oldest + age) % l.order
	return l.ring[slot*series:][:series]
}

func (l *linear) current() []complex128 { return l.sample(l.order - 1) }

func (l *linear) advance(context.Context) {
	past := make([][]complex128, l.order)
	for age := range past {
		past[age] = l.sample(age)
	}
	l.oldest++
	if len(l.coefficients) == 1 {
		shared := l.coefficients[0]
		cmplxs.Scale(shared[0], past[0])
		for age := 1; age < l.order; age++ {
			cmplxs.AddScaled(past[0], shared[age], past[age])
		}
		return
	}
	for s, coefficients := range l.coefficients {
		var next complex128
		for age, a := range coefficients {
			next += a * past[age][s]
		}
		past[0][s] = next
	}
}

// Prony fits vector Prony: one recursion for the whole channel.
func Prony(ctx context.Context, h *csi.Tensor) (*Predictor, error) {
	if err := needSamples(h, "Vector Prony", 2); err != nil {
		return nil, err
	}
	order := orderFor(h.Grid.Samples)
	covariance, err := channelCovariance(ctx, h, order+1)
	if err != nil {
		return nil, err
	}
	shared := fitRecursion(withBackward(covariance), 0)
	l := &linear{order: order, history: lastSamples(h, order), coefficients: [][]complex128{shared}}
	return newPredictor(h.Grid, l, 2*len(l.history), asIs), nil
}
