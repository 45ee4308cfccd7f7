package mdmpcore

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func TestBadInputIsRefused(t *testing.T) {
	g := gridOf(4, 8, 2, 3)
	for want, spoil := range map[string]func(h *csi.Tensor, o *Options){
		"sample 1, subcarrier 2, row 1, column 0": func(h *csi.Tensor, _ *Options) { h.Sample(1)[15] = complex(math.NaN(), 0) },
		"must be finite":  func(h *csi.Tensor, _ *Options) { h.Data[0] = complex(0, math.Inf(-1)) },
		"all zeros":       func(h *csi.Tensor, _ *Options) { clear(h.Data) },
		"191 entries":     func(h *csi.Tensor, _ *Options) { h.Data = h.Data[1:] },
		"at least 1":      func(h *csi.Tensor, _ *Options) { h.Grid.Rows = 0 },
		"times must rise": func(h *csi.Tensor, _ *Options) { h.Grid.TimesS = []float64{0, 1, 1, 2} },
		"L = 4":           func(_ *csi.Tensor, o *Options) { o.Pencil.L = 4 },
		"R = -1":          func(_ *csi.Tensor, o *Options) { o.Pencil.R = -1 },
		"K = 9":           func(_ *csi.Tensor, o *Options) { o.Pencil.K = 9 },
		"Q = 5":           func(_ *csi.Tensor, o *Options) { o.Pencil.Q = 5 },
		"order = -1":      func(_ *csi.Tensor, o *Options) { o.Order = -1 },
		"order = 513":     func(_ *csi.Tensor, o *Options) { o.Order = MaxOrder + 1 },
		"drift mode 3":    func(_ *csi.Tensor, o *Options) { o.Drift = DriftOff + 1 },
	} {
		h, o := sample(t, g, threePaths(g, 1), 20, 1), Options{}
		spoil(h, &o)
		if _, err := Estimate(t.Context(), h, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
	if _, err := Estimate(t.Context(), nil, Options{}); err == nil {
		t.Error("a nil tensor was accepted")
	}
}

func TestDefaultPencilIsThePapers(t *testing.T) {
	if got, want := (Pencil{}).Resolved(paperGrid()), (Pencil{L: 6, R: 5, K: 137, Q: 15}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// countdown cancels itself at a given checkpoint, which reaches every stage without a clock.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestCancellingAtAnyPointLeavesTheEstimatorSound(t *testing.T) {
	g := gridOf(12, 32, 4, 4)
	h := sample(t, g, threePaths(g, 1), 20, 1)
	want := estimate(t, h, Options{})
	for checks, finished := int64(0), false; !finished; checks += 1 + checks/100 {
		e, err := NewEstimator(h)
		if err != nil {
			t.Fatal(err)
		}
		ctx := new(countdown)
		ctx.Context, ctx.cancel = context.WithCancel(t.Context())
		ctx.left.Store(checks)
		got, err := e.MDMP(ctx, Options{})
		finished = ctx.Context.Err() == nil
		ctx.cancel()
		if !finished {
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled after %d checks, but the error is %v", checks, err)
			}
			got, err = e.MDMP(t.Context(), Options{})
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("after %d checks: got %+v and %v, want %+v", checks, got, err, want)
		}
		if _, err := got.Predict(ctx, 0); !errors.Is(err, context.Canceled) {
			t.Fatalf("a cancelled prediction gave the error %v", err)
		}
	}
}

func TestCoresDoNotChangeTheResult(t *testing.T) {
	g := gridOf(16, 96, 8, 8)
	h := sample(t, g, atPaperSpeed(channelgen.Clustered(1, 3, false), g, 1), 60, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := estimate(t, h, Options{})
	runtime.GOMAXPROCS(4)
	if four := estimate(t, h, Options{}); !reflect.DeepEqual(one, four) {
		t.Errorf("one core gives %+v, but four give %+v", one, four)
	}
}

func TestSharedEstimatorMatchesFreshOnes(t *testing.T) {
	g := gridOf(12, 24, 4, 4)
	h := sample(t, g, threePaths(g, 1), 20, 1)
	e, err := NewEstimator(h)
	if err != nil {
		t.Fatal(err)
	}
	var runs sync.WaitGroup
	for _, o := range []Options{{}, {}, {Pencil: Pencil{Q: 4}}, {Pencil: Pencil{K: 6}}, {Order: 2}, {Drift: DriftOff}} {
		want := estimate(t, h, o)
		runs.Go(func() {
			for range 3 {
				if got, err := e.MDMP(t.Context(), o); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("%+v: got %+v and %v, want %+v", o, got, err, want)
				}
			}
		})
	}
	runs.Wait()
}
