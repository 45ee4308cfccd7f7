package aging

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// Beam is what the panel sends when it takes some CSI ĥ for the channel, and weights its antennas
// by w = ĥ*/‖ĥ‖ (maximum-ratio transmission). It is the zero Beam if there is no such CSI.
type Beam struct {
	// Kept is the power that reaches the user, over what the true channel's beam delivers:
	// |ĥᴴh|² / (‖ĥ‖²‖h‖²), from 0 to 1. It holds only if Scored.
	Kept   float64
	Scored bool
	// Pattern is the power sent, over that of one antenna, along the timeline's Cut in degrees.
	Pattern Curve
	// Track is Kept at the places that the user passes so many ms later, or earlier if negative.
	// In multipath a beam is focused on a place. Its lobes keep their directions while the user leaves that place.
	Track Curve
}

// Beams are the beams for one moment.
type Beams struct {
	TimeMs                 float64
	True, Predicted, Stale Beam
}

// BeamsAt returns the beams for the moment that is nearest to a time.
func (t *Timeline) BeamsAt(timeMs float64) Beams {
	timeMs = t.Nearest(timeMs)
	return Beams{
		TimeMs:    timeMs,
		True:      t.beam(panelAt(t.Truth, timeMs), timeMs),
		Predicted: t.beam(panelAt(t.Prediction, timeMs), timeMs),
		Stale:     t.beam(t.stale, timeMs),
	}
}

// TrackMs is how far either way a Beam's Track reaches.
func (t *Timeline) TrackMs() float64 { return trackSteps * t.stepMs() }

func (t *Timeline) beam(assumed []complex128, timeMs float64) Beam {
	if assumed == nil {
		return Beam{}
	}
	beam := Beam{Pattern: t.Cut.pattern(t.grid, assumed)}
	actual := panelAt(t.Truth, timeMs)
	if actual == nil {
		return beam
	}
	beam.Kept = kept(assumed, actual)
	beam.Scored = true
	track := t.Truth
	if track[0].TimeMs > 0 { // held-out samples, which the history leads up to
		track = slices.Concat(t.Samples, t.Truth)
	}
	for _, place := range between(track, timeMs-t.TrackMs(), timeMs+t.TrackMs()) {
		beam.Track.add(place.TimeMs-timeMs, kept(assumed, place.Panel))
	}
	return beam
}

// Kept returns the predicted and the stale beam's Kept over time in ms. They are empty if the truth is not known.
func (t *Timeline) Kept() (predicted, stale Curve) {
	for _, truth := range between(t.Truth, 0, t.EndMs) {
		if prediction := panelAt(t.Prediction, truth.TimeMs); prediction != nil {
			predicted.add(truth.TimeMs, kept(prediction, truth.Panel))
		}
		if t.stale != nil {
			stale.add(truth.TimeMs, kept(t.stale, truth.Panel))
		}
	}
	return predicted, stale
}

// peakGain looks at a few moments, spread over the history and the truth. The lobes swell and fade slowly.
func (t *Timeline) peakGain() float64 {
	const mostLooks = 24
	snapshots := slices.Concat(t.Samples, between(t.Truth, 0, t.EndMs))
	peak := 1.0
	for i := 0; i < len(snapshots); i += 1 + len(snapshots)/mostLooks {
		for _, gain := range t.Cut.pattern(t.grid, snapshots[i].Panel).Y {
			peak = max(peak, gain)
		}
	}
	return peak
}

// kept is the squared cosine between two channels.
// A beam from zeros, or from a prediction that overflowed, keeps nothing.
func kept(assumed, actual []complex128) float64 { return score.SGCS(assumed, actual, len(actual)) }

// Cut is a slice through the directions in front of the panel.
type Cut struct {
	// Vertical cuts run over elevation, for a panel of one column. The others run over azimuth, at EODDeg.
	Vertical bool
	EODDeg   float64
}

const radiansPerDegree = math.Pi / 180

// strongestCut returns the cut at the elevation towards which the samples hold the most power.
func strongestCut(g csi.Grid, samples []model.Snapshot) Cut {
	if g.Cols == 1 || g.Rows == 1 {
		return Cut{Vertical: g.Cols == 1}
	}
	// Steeper elevations only repeat these.
	steepestDeg := math.Floor(math.Asin(min(1, 0.5/g.RowSpacing)) / radiansPerDegree)
	var best Cut
	mostPower := 0.0
	for eodDeg := -steepestDeg; eodDeg <= steepestDeg; eodDeg++ {
		power := 0.0
		down := conjugateSteering(g.RowSpacing*math.Sin(eodDeg*radiansPerDegree), g.Rows)
		for _, sample := range samples {
			power += linalg.Energy(combineRows(sample.Panel, down))
		}
		if power > mostPower {
			best = Cut{EODDeg: eodDeg}
			mostPower = power
		}
	}
	return best
}

// pattern returns |aᴴĥ|²/‖ĥ‖² for the steering vector a of each whole degree along the cut.
func (c Cut) pattern(g csi.Grid, assumed []complex128) (pattern Curve) {
	energy := linalg.Energy(assumed)
	if energy == 0 || math.IsInf(energy, 0) || math.IsNaN(energy) {
		return Curve{}
	}
	line := assumed
	spacing := g.RowSpacing
	if !c.Vertical {
		elevation := c.EODDeg * radiansPerDegree
		line = combineRows(assumed, conjugateSteering(g.RowSpacing*math.Sin(elevation), g.Rows))
		spacing = g.ColSpacing * math.Cos(elevation)
	}
	for deg := -90.0; deg <= 90; deg++ {
		along := conjugateSteering(spacing*math.Sin(deg*radiansPerDegree), len(line))
		pattern.add(deg, linalg.Energy(combineRows(line, along))/energy)
	}
	return pattern
}

// conjugateSteering returns the weights that undo a phase step of so many cycles from one antenna to the next.
func conjugateSteering(cycles float64, antennas int) []complex128 {
	weights := make([]complex128, antennas)
	weights[0] = 1
	step := linalg.Phasor(-cycles)
	for i := 1; i < antennas; i++ {
		weights[i] = weights[i-1] * step
	}
	return weights
}

// combineRows returns the weighted sum of a matrix's rows, of which there is one for each weight.
func combineRows(matrix, weights []complex128) []complex128 {
	sum := make([]complex128, len(matrix)/len(weights))
	for row, weight := range weights {
		for col, z := range matrix[row*len(sum):][:len(sum)] {
			sum[col] += weight * z
		}
	}
	return sum
}
