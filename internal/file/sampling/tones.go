package sampling

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// leastStepHz tells frequencies from indices: no radio has its subcarriers closer, or its pilots further apart.
	leastStepHz = 1000
	// mostPlacesPerTone keeps a stray value from making a huge band of nothing.
	mostPlacesPerTone = 16
	// toneTolerance is how far, in steps, a tone may lie from its place. With less, Wi-Fi's frequencies in float32 are
	// refused. With more, the band's longest delays turn by over 7° too much.
	toneTolerance = 0.02
)

// Tones are two or more subcarriers, in any order, on the coarsest even grid that holds them all.
type Tones struct {
	// Places holds each one's place on the grid, which has Band of them.
	Places []int
	Band   int
	// Lowest and Step give the grid, in hertz or else as indices.
	Lowest, Step float64
	InHz         bool
}

// NewTones takes indices, or frequencies in hertz. Unless it is told that they are frequencies, their step decides.
func NewTones(values []float64, knownInHz bool) (Tones, error) {
	if slices.ContainsFunc(values, isNotFinite) {
		return Tones{}, errors.New("each tone must be finite")
	}
	gaps := differences(slices.Sorted(slices.Values(values)))
	if slices.Min(gaps) == 0 {
		return Tones{}, errors.New("two subcarriers have the same tone")
	}
	leastGap := slices.Min(gaps)
	t := Tones{Lowest: slices.Min(values)}
	for parts := 1.0; parts <= mostPlacesPerTone; parts++ {
		// The steps are counted gap by gap, since the rounding of the smallest would add up over the band.
		steps := 0.0
		for _, gap := range gaps {
			steps += math.Round(gap / leastGap * parts)
		}
		if !(steps < float64(mostPlacesPerTone*len(values))) {
			break
		}
		t.Band = int(steps) + 1
		t.Step = (slices.Max(values) - t.Lowest) / steps
		if !t.place(values) {
			continue
		}
		t.InHz = knownInHz || t.Step >= leastStepHz
		if !t.InHz && isFraction(t.Step) {
			return t, fmt.Errorf("the tones are %.4g apart, but must be indices, or frequencies in hertz", t.Step)
		}
		return t, nil
	}
	return t, fmt.Errorf("the tones must lie on an even grid, and fill at least 1 in %d of its places",
		mostPlacesPerTone)
}

// place sets Places, and reports whether each value is at its own.
func (t *Tones) place(values []float64) bool {
	t.Places = nil
	for _, value := range values {
		place := (value - t.Lowest) / t.Step
		if math.Abs(place-math.Round(place)) > toneTolerance {
			return false
		}
		t.Places = append(t.Places, int(math.Round(place)))
	}
	return true
}

// IsPlain reports whether the tones rise, and leave no place empty.
func (t Tones) IsPlain() bool { return t.Band == len(t.Places) && slices.IsSorted(t.Places) }
