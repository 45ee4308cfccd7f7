package joint

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// withBestDrift changes a frame to the other kind of delays, or to a carrier offset, if the gates clearly prefer it.
func withBestDrift(frame fisher.Frame, m gate.DriftMisfits) (best fisher.Frame, changed bool) {
	const evidence = 4 // in units of the noise; with less, noise alone fixes the delays of a slow user
	best = frame
	shift := -m.Slope / m.Curvature
	switch {
	case needsShift(frame, m, shift):
		best.Drifting = true
		best.ShiftHz += shift / frame.Grid.IntervalS
	case 2*m.Fixed < m.Drifting && m.Fixed+evidence < m.Drifting:
		best.Drifting = false
	case 2*m.Drifting < m.Fixed:
		best.Drifting = true
	}
	return best, best.Drifting != frame.Drifting || best.ShiftHz != frame.ShiftHz
}

// needsShift reports whether a carrier offset of that many cycles per sample explains most of the drifts
// that both kinds of delays leave.
func needsShift(frame fisher.Frame, m gate.DriftMisfits, shift float64) bool {
	const evidence = 25           // in units of the noise: five deviations
	const most = 0.9              // close paths blur each other's drifts, and a shift explains some of that by chance
	const least = 1e-3            // less changes the channel by a millionth, and is found by chance among rays that are still missing
	if !(math.Abs(shift) < 0.5) { // more is an aliased Doppler
		return false
	}
	shifted := m.Drifting + shift*m.Slope
	if frame.Drifting && frame.ShiftHz != 0 {
		return shifted+evidence < m.Drifting && 2*shifted < m.Fixed
	}
	unshifted := min(m.Fixed, m.Drifting)
	return math.Abs(shift) > least && unshifted-shifted > max(evidence, most*unshifted)
}
