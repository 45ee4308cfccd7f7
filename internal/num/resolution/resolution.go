// Package resolution says how far apart two paths are on a grid, and when that is too close.
// Its unit is the resolution cell: one bin of a Fourier transform along an axis.
package resolution

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// halfCell is the distance past which a path is nearer to the next beam, tap or Doppler bin.
const halfCell = 0.5

// Offset is how far two paths lie apart along each axis, in cells. It is 0 along an axis of length 1.
type Offset struct{ Cols, Rows, Delay, Doppler float64 }

// Between measures the short way round, since the grid cannot tell a value from its aliases.
func Between(g csi.Grid, a, b csi.Path) Offset {
	return Offset{
		Cols:    cells(a.U-b.U, g.Cols),
		Rows:    cells(a.V-b.V, g.Rows),
		Delay:   cells((a.DelayS-b.DelayS)*g.SpacingHz, g.Subcarriers),
		Doppler: cells((a.DopplerHz-b.DopplerHz)*g.IntervalS, g.Samples),
	}
}

func cells(cyclesPerStep float64, length int) float64 {
	if length == 1 {
		return 0
	}
	return math.Abs(linalg.Wrap(cyclesPerStep)) * float64(length)
}

// Largest is the offset along the axis that parts the paths best.
func (o Offset) Largest() float64 { return max(o.Cols, o.Rows, o.Delay, o.Doppler) }

// PlaceSquared is the squared distance in angle and delay.
func (o Offset) PlaceSquared() float64 { return o.Cols*o.Cols + o.Rows*o.Rows + o.Delay*o.Delay }

// SameBeam reports whether the panel sees the paths in one beam.
func (o Offset) SameBeam() bool { return max(o.Cols, o.Rows) < halfCell }

// SamePlace reports whether the paths share a beam and a tap, so that only their Dopplers could part them.
func (o Offset) SamePlace() bool { return o.SameBeam() && o.Delay < halfCell }

// SameBin reports whether the paths share a beam, a tap and a Doppler bin.
func (o Offset) SameBin() bool { return o.Largest() <= halfCell }

// Overlaps reports whether each path lies in the other's main lobe, so that no Fourier transform parts them.
func (o Offset) Overlaps() bool { return o.Largest() <= 1 }
