package align

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func slowChannel(t *testing.T, seed uint64) *csi.Tensor {
	t.Helper()
	g := csi.Grid{
		Samples: 40, Subcarriers: 64, Rows: 1, Cols: 4,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	paths := channelgen.Paths(channelgen.Sparse(seed, 3), g, channelgen.Motion{SpeedKmh: 3})
	h, err := channelgen.Sample(t.Context(), g, paths, 40, seed)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func TestLevelRestoresTheGainThatIsToCome(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, gain := range map[string]func(sample, antenna int) float64{
		"two antennas drop at random": func(_, antenna int) float64 {
			return []float64{1, 1, 1, 0.5}[random.IntN(4)*(antenna%2)]
		},
		"all stay where they have jumped to": func(sample, _ int) float64 { return []float64{3, 1}[sample/33] },
	} {
		for seed := range uint64(3) {
			want := slowChannel(t, seed)
			if GainJumps(want) || Level(want) != want {
				t.Errorf("seed %d: a steady gain is levelled", seed)
			}
			h := &csi.Tensor{Grid: want.Grid, Data: slices.Clone(want.Data)}
			for sample := range h.Grid.Samples {
				for antenna := range h.Grid.Antennas() {
					factor := complex(gain(sample, antenna), 0)
					for entry := antenna; entry < h.Grid.SampleSize(); entry += h.Grid.Antennas() {
						h.Sample(sample)[entry] *= factor
					}
				}
			}
			miss := cmplxs.Distance(Level(h).Data, want.Data, 2) / cmplxs.Norm(want.Data, 2)
			if missDB := 20 * math.Log10(miss); !GainJumps(h) || missDB > -35 {
				t.Errorf("%s, seed %d: wrong by %.1f dB", name, seed, missDB)
			}
		}
	}
}
