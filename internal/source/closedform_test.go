package source

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func sparseLink(subcarriers, paths int, speedKmh, snrDB float64) *Source {
	return Generator{
		Grid: csi.Grid{
			Samples: 12, Subcarriers: subcarriers, Rows: 3, Cols: 4,
			IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5,
		},
		Rays:   channelgen.Sparse(1, paths),
		Motion: channelgen.Motion{SpeedKmh: speedKmh, HeadingDeg: 30},
		SNRDB:  snrDB,
		Seed:   1,
	}.Source()
}

func TestClosedFormAgreesWithTheSamples(t *testing.T) {
	for _, c := range []struct {
		name, method string
		link         *Source
		solved       bool
	}{
		{"even band", "mdmp", sparseLink(32, 6, 120, 20), true},
		{"odd band, fast", "mdmp", sparseLink(33, 6, 500, 20), true},
		{"wide band, noisy", "mdmp", sparseLink(600, 6, 120, -5), true},
		{"fixed sample", "none", sparseLink(33, 6, 120, 20), true},
		{"many paths", "none", sparseLink(32, mostSolvedPaths+1, 120, 20), false},
		{"no form", "pad", sparseLink(32, 6, 120, 20), false},
		{"error under the rounding", "mdmp", sparseLink(32, 6, 0, math.Inf(1)), false},
	} {
		h, err := c.link.History(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		fitted, err := method.Named(c.method).Fit(t.Context(), method.Input{Tensor: h}, method.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		instants := []Instant{{DelayMs: 0}, {DelayMs: 4}, {DelayMs: 16}, {DelayMs: 32}}
		misses, solved := c.link.solveMisses(t.Context(), fitted.Predictor, instants)
		if solved != c.solved {
			t.Errorf("%s: solved is %v", c.name, solved)
		}
		for i, got := range misses {
			want := c.link.compare(t.Context(), fitted.Predictor, instants[i], false)
			if math.Abs(got.Wrong/want.Wrong-1) > 1e-7 || math.Abs(got.Actual/want.Actual-1) > 1e-10 {
				t.Errorf("%s at %g ms: got %+v, want %+v", c.name, instants[i].DelayMs, got, want)
			}
		}
	}
}
