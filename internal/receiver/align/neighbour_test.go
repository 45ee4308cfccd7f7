package align

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func TestPathsThatCancelDoNotMisleadTheDelay(t *testing.T) {
	g := csi.Grid{Samples: 1, Subcarriers: 32, Rows: 1, Cols: 2}
	// From one sample to the next, these two turn apart by half a cycle.
	at := func(time float64) (sample []complex128) {
		for f := range g.Subcarriers {
			for col := range g.Cols {
				near := linalg.Phasor(0.25*time - 0.1*float64(f))
				far := linalg.Phasor(-0.25*time - 0.3*float64(f) + 0.1*float64(col))
				sample = append(sample, near+far)
			}
		}
		return sample
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		offset := turn{cycles: random.Float64(), slope: random.Float64() - 0.5}
		next := at(1)
		offset.apply(next, g)
		found := turnToNeighbour(at(0), next, g, Delay)
		if cells := linalg.Wrap(found.slope-offset.slope) * float64(g.Subcarriers); math.Abs(cells) > 0.25 {
			t.Errorf("a slope of %.3f is missed by %.2f cells", offset.slope, cells)
		}
	}
}
