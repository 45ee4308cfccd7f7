package joint

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// peak is the one path that explains most of a residual, and the energy that it explains.
type peak struct {
	path   fisher.Path
	energy float64
}

// strongest searches the island's residual on a grid of about half cells.
func (is *island) strongest(ctx context.Context) (best peak) {
	const paddedEntries = 1 << 19 // a larger slice is searched in whole cells, to bound the memory
	l, cells := is.layout, float64(is.cells[fisher.Delay])
	shape, slice := linalg.Shape{l.Samples, l.Rows, l.Cols}, l.Samples*l.Rows*l.Cols
	var padded linalg.Shape
	for i, n := range shape {
		if padded[i] = linalg.SmoothLength(n); n > 1 && slice <= paddedEntries {
			padded[i] = linalg.SmoothLength(2 * n)
		}
	}
	const delayStepCells = 0.7
	count := int(math.Ceil(2*is.reach*cells/delayStepCells-0.5)) + 1
	beam := make([]complex128, slice)
	for i := 0; i < count && work.Check(ctx) == nil; i++ {
		delay := 0.0
		if count > 1 {
			delay = is.reach * (2*float64(i)/float64(count-1) - 1)
		}
		clear(beam)
		for k, tone := range l.Tones {
			turn := cmplx.Conj(linalg.Phasor(delay * tone))
			if l.Weights != nil {
				turn *= complex(l.Weights[k], 0)
			}
			for j, z := range is.residual.Data[k*slice:][:slice] {
				beam[j] += turn * z
			}
		}
		at, power := linalg.SpectralPeak(beam, shape, padded)
		if energy := power / (cells * float64(slice)); energy > best.energy {
			best = peak{fisher.Path{Step: [fisher.Axes]float64{fisher.U: at[2], fisher.V: at[1], fisher.Doppler: at[0], fisher.Delay: delay}}, energy}
		}
	}
	return best
}
