package baseline

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

type fitFunc func(context.Context, *csi.Tensor) (*Predictor, error)

var (
	linearFits = map[string]fitFunc{"Prony": Prony, "PAD": PAD}
	allFits    = map[string]fitFunc{"Prony": Prony, "PAD": PAD, "APF-RNS": APFRNS}
)

const intervalS = 5e-4

// waves are paths with fixed delays: an amplitude, and cycles per sample, subcarrier, row and column.
var waves = [][5]float64{{1, 0.11, 0.13, -0.21, 0.33}, {0.7, -0.16, 0.42, 0.08, -0.12}, {0.5, 0.02, 0.71, 0.37, 0.05}}

func grid(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols, IntervalS: intervalS}
}

func truth(g csi.Grid, paths, sample int) []complex128 {
	h := make([]complex128, g.SampleSize())
	for i := range h {
		for _, w := range waves[:paths] {
			h[i] += cmplx.Rect(w[0], 2*math.Pi*(w[1]*float64(sample)+w[2]*float64(i/g.Antennas())+w[3]*float64(i/g.Cols%g.Rows)+w[4]*float64(i%g.Cols)))
		}
	}
	return h
}

func history(g csi.Grid, paths int) *csi.Tensor {
	h := &csi.Tensor{Grid: g}
	for sample := range g.Samples {
		h.Data = append(h.Data, truth(g, paths, sample)...)
	}
	return h
}

func fitted(t *testing.T, fit fitFunc, h *csi.Tensor) func(steps int) []complex128 {
	t.Helper()
	p, err := fit(t.Context(), h)
	if err != nil {
		t.Fatal(err)
	}
	return func(steps int) []complex128 {
		dst := make([]complex128, h.Grid.SampleSize())
		p.Predict(t.Context(), dst, float64(steps)*intervalS)
		return dst
	}
}

func errorDB(got, want []complex128) float64 {
	var wrong float64
	for i := range want {
		wrong += linalg.Abs2(got[i] - want[i])
	}
	return 10 * math.Log10(wrong/linalg.Energy(want))
}

func TestLinearMethodsAreExactWithoutNoise(t *testing.T) {
	// 13 subcarriers and 7 columns are padded for the FFT.
	for _, g := range []csi.Grid{grid(20, 8, 4, 4), grid(16, 13, 3, 7), grid(30, 1, 1, 1), grid(12, 1, 1, 5), grid(12, 6, 1, 1), grid(20, 64, 8, 8)} {
		for name, fit := range linearFits {
			predict := fitted(t, fit, history(g, 3))
			for _, steps := range []int{0, 1, 32} {
				if got := errorDB(predict(steps), truth(g, 3, g.Samples-1+steps)); !(got < -100) {
					t.Errorf("%s on %v, %d steps ahead: %.1f dB", name, g, steps, got)
				}
			}
		}
	}
}

func TestLinearMethodsPredictOnePathFromTwoSamples(t *testing.T) {
	g := grid(2, 4, 2, 2)
	for name, fit := range linearFits {
		if got := errorDB(fitted(t, fit, history(g, 1))(10), truth(g, 1, 11)); !(got < -100) {
			t.Errorf("%s: %.1f dB", name, got)
		}
	}
}

func TestLinearMethodsBearNoise(t *testing.T) {
	g, rng := grid(30, 16, 4, 4), rand.New(rand.NewPCG(1, 2))
	h := history(g, 3)
	for i := range h.Data {
		h.Data[i] += complex(0.1*rng.NormFloat64(), 0.1*rng.NormFloat64())
	}
	if got, err := noisePower(t.Context(), h); err != nil || !(math.Abs(got/0.02-1) < 0.15) {
		t.Errorf("the noise power is %g, %v; want 0.02", got, err)
	}
	for name, fit := range linearFits {
		predict := fitted(t, fit, h)
		if near, far := errorDB(predict(4), truth(g, 3, 33)), errorDB(predict(MaxSteps), truth(g, 3, 29+MaxSteps)); !(near < -18 && far < 6) {
			t.Errorf("%s: %.1f dB after 4 steps, and %.1f dB after %d", name, near, far, MaxSteps)
		}
	}
}

func TestGrowingModesMoveOntoTheUnitCircle(t *testing.T) {
	recursion := func(a, b complex128) []complex128 { return []complex128{-a * b, a + b} }
	if got := stabilised(recursion(2i, 0.5)); !(errorDB(got, recursion(1i, 0.5)) < -200) {
		t.Errorf("roots 2i and 0.5 give %v, want %v", got, recursion(1i, 0.5))
	}
	if stable := recursion(1i, -0.5); !slices.Equal(stabilised(stable), stable) {
		t.Error("a stable recursion was changed")
	}
}

func TestAPFRNSBeatsTheLastSample(t *testing.T) {
	g := grid(30, 15, 3, 3) // one whole batch and a part of one
	h := history(g, 3)
	predict, next := fitted(t, APFRNS, h), truth(g, 3, 30)
	first := predict(1)
	if got, held := errorDB(first, next), errorDB(h.Sample(29), next); !(got < held-10) {
		t.Errorf("one step ahead it has %.1f dB, and the last sample %.1f dB", got, held)
	}
	if predict(12); !slices.Equal(predict(1), first) || !slices.Equal(predict(0), h.Sample(29)) {
		t.Error("going back in time gives other samples")
	}
}

func TestAPFRNSRepeats(t *testing.T) {
	h := history(grid(3, 1, 1, 1), 1)
	if a, b := fitted(t, APFRNS, h)(3), fitted(t, APFRNS, h)(3); !slices.Equal(a, b) {
		t.Errorf("two fits give %v and %v", a, b)
	}
}

func TestStillAndEmptyChannelsStayAsTheyAre(t *testing.T) {
	for name, fit := range allFits {
		for _, value := range []complex128{0, 2 - 1i} {
			h := &csi.Tensor{Grid: grid(4, 2, 1, 3), Data: slices.Repeat([]complex128{value}, 24)}
			for _, got := range fitted(t, fit, h)(20) {
				if !(cmplx.Abs(got-value) < 1e-9) {
					t.Fatalf("%s turns %v into %v", name, value, got)
				}
			}
		}
	}
}

func TestUnsuitedHistoriesSayWhy(t *testing.T) {
	uneven := grid(4, 2, 2, 2)
	uneven.TimesS = []float64{0, 1, 3, 7}
	for name, fit := range allFits {
		for want, g := range map[string]csi.Grid{"at least": grid(1, 2, 2, 2), "fixed interval": uneven} {
			if _, err := fit(t.Context(), history(g, 1)); !errors.As(err, new(Unsuited)) || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v; want Unsuited with %q", name, err, want)
			}
		}
	}
	if _, err := APFRNS(t.Context(), &csi.Tensor{Grid: grid(3, mostEntries, 1, 2)}); !errors.As(err, new(Unsuited)) {
		t.Errorf("too large a sample: %v", err)
	}
}

func TestCancelledFitFails(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, fit := range allFits {
		if p, err := fit(ctx, history(grid(8, 4, 2, 2), 2)); p != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%s gives %v, %v", name, p, err)
		}
	}
}

// counter is a recursion whose sample is its step.
type counter struct {
	step, advances int
	during         func(ctx context.Context, step int)
}

func (c *counter) restart(context.Context) { c.step = 0 }
func (c *counter) current() []complex128   { return []complex128{complex(float64(c.step), 0)} }

func (c *counter) advance(ctx context.Context) {
	if c.step, c.advances = c.step+1, c.advances+1; c.during != nil {
		c.during(ctx, c.step)
	}
}

func (c *counter) predictor(t *testing.T) func(ctx context.Context, steps int) {
	p := newPredictor(grid(2, 1, 1, 1), c, 0, asIs)
	return func(ctx context.Context, steps int) {
		dst := []complex128{-1}
		if p.Predict(ctx, dst, float64(steps)*intervalS); ctx.Err() == nil && real(dst[0]) != float64(steps) {
			t.Errorf("asked for step %d, and got %v", steps, dst[0])
		}
	}
}

func TestStepsComeInAnyOrder(t *testing.T) {
	c, rng := &counter{}, rand.New(rand.NewPCG(7, 8))
	predict := c.predictor(t)
	for _, steps := range []int{1, 0, 3, 2, 9, 7, 10} {
		predict(t.Context(), steps)
	}
	if c.advances != 10 {
		t.Errorf("ten steps, nearly in order, took %d advances", c.advances)
	}
	for range 500 {
		predict(t.Context(), rng.IntN(14))
	}
}

func TestCancelledPredictionStopsAndSpoilsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := &counter{}
	c.during = func(_ context.Context, step int) {
		if step == 5 && ctx.Err() == nil {
			c.step = 99 // as a step that is cut off leaves its state
			cancel()
		}
	}
	predict := c.predictor(t)
	predict(ctx, 3)
	if predict(ctx, 1000); c.advances != 5 {
		t.Errorf("it made %d steps, want 5", c.advances)
	}
	predict(t.Context(), 6)
}

// In a synctest bubble, a deadlock fails at once.
func TestOneJobMayPredictFromTwoGoroutines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := &counter{}
		predict, second := c.predictor(t), make(chan struct{})
		_, _ = work.Do(work.NewPool(2).Join(t.Context()), work.Background, func(job context.Context) (any, error) {
			c.during = func(ctx context.Context, step int) {
				if step == 1 {
					go func() { predict(job, 6); close(second) }()
					synctest.Wait()
				}
				_ = work.Check(ctx)
			}
			predict(job, 5)
			<-second
			return nil, nil
		})
	})
}

func TestPausedJobHandsOverToAnInteractiveOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, user := &counter{}, work.NewPool(1).Join(t.Context())
		predict, begun, second := c.predictor(t), make(chan struct{}), make(chan struct{})
		interactive := func(ctx context.Context) (any, error) {
			close(begun)
			if synctest.Wait(); c.advances != 1 {
				t.Errorf("the background job made %d steps, and should pause after 1", c.advances)
			}
			predict(ctx, 6)
			return nil, nil
		}
		c.during = func(_ context.Context, step int) {
			if step == 1 {
				go func() { _, _ = work.Do(user, work.Interactive, interactive); close(second) }()
				<-begun
			}
		}
		_, _ = work.Do(user, work.Background, func(ctx context.Context) (any, error) { predict(ctx, 5); return nil, nil })
		<-second
	})
}
