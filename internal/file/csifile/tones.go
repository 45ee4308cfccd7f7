package csifile

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/sampling"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// band says where an array's subcarriers lie on an even, rising grid.
type band struct {
	size int
	// places holds the place of each of the array's subcarriers. It is nil if they are the grid's own.
	places []int
	// carrier is the place of the carrier, which need not be whole or inside the band.
	carrier float64
	// indexSpacingHz is as in Data.
	indexSpacingHz float64
}

// count returns how many subcarriers the array has.
func (b band) count() int { return cmp.Or(len(b.places), b.size) }

var frequencyUnits = units{"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

// findBand may change the grid's spacing and carrier, if --tones gives them.
func (r *reader) findBand(ctx context.Context, axes axisList) (band, error) {
	o := r.options
	count, err := subcarriersOf(axes, o)
	if err != nil {
		return band{}, err
	}
	if count > csi.MaxEntries && (o.Tones != "" || o.ToneOrder == fftOrder) {
		return band{}, fmt.Errorf("%d subcarriers are too many to reorder; the limit is %d", count, csi.MaxEntries)
	}
	if o.Tones != "" {
		return r.bandOfTones(ctx, count)
	}
	b := band{size: count, carrier: o.carrierIndex(count)}
	if o.ToneOrder == fftOrder {
		for i := range count {
			b.places = append(b.places, (i+count/2)%count)
		}
	}
	return b, nil
}

func (r *reader) readTones(ctx context.Context, a arrayfile.Array) (sampling.Tones, error) {
	values, err := readVector(ctx, a, slab.Span{To: a.Size()})
	if err != nil {
		return sampling.Tones{}, err
	}
	unitHz := frequencyUnits.of(a)
	if unitHz != 0 {
		linalg.Scale(unitHz, values)
	}
	tones, err := sampling.NewTones(values, unitHz != 0)
	if err != nil || r.options.ToneOrder != fftOrder || tones.InHz || tones.Lowest < 0 {
		return tones, err
	}
	// They are the bins of an FFT, whose upper half lies below the carrier.
	size := math.Ldexp(1, bits.Len(uint(slices.Max(values))))
	for i, bin := range values {
		values[i] = math.Mod(bin+size/2, size) - size/2
	}
	return sampling.NewTones(values, false)
}

func (r *reader) bandOfTones(ctx context.Context, count int) (band, error) {
	const widestComb = 12 // a pilot in each resource block. Steps of 15 or 30 are more likely to be kilohertz.
	name := r.options.Tones
	a, done, err := r.openBeside(ctx, "--tones", name)
	defer done()
	if err != nil {
		return band{}, err
	}
	if !isVectorOf(count, a) || count < 2 {
		return band{}, fmt.Errorf("--tones names %s, but must name a tone for each of the %d subcarriers, "+
			"of which there must be several", a, count)
	}
	tones, err := r.readTones(ctx, a)
	if err != nil {
		return band{}, fmt.Errorf("--tones %.64s: %w", name, err)
	}
	b := band{size: tones.Band, places: tones.Places, carrier: r.options.carrierIndex(tones.Band)}
	r.note("tones from %.64s: %d on an even grid of %d", name, count, tones.Band)
	r.knownToRise = r.knownToRise || tones.Lowest < 0 || tones.InHz
	if tones.Lowest < 0 {
		b.carrier = -tones.Lowest / tones.Step
	}
	if tones.InHz {
		r.takeFrequencies(tones, &b)
	} else if tones.Step > 1 {
		r.note("the tones are %g indices apart, each of %.6g kHz", tones.Step, r.grid.SpacingHz/1e3)
		b.indexSpacingHz = r.grid.SpacingHz
		r.grid.SpacingHz *= tones.Step
	}
	if !tones.InHz && tones.Step > widestComb {
		r.warn("The tones are read as indices, though they are %g apart. Frequencies must be in hertz.", tones.Step)
	}
	return b, nil
}

// takeFrequencies puts tones in hertz into the grid. They are offsets from the carrier, unless they lie far from 0.
func (r *reader) takeFrequencies(tones sampling.Tones, b *band) {
	g := &r.grid
	source := fmt.Sprintf("from %.64s", r.options.Tones)
	if r.sources["spacing"] != Assumed && !isMultiple(tones.Step, g.SpacingHz) {
		r.warn("The spacing is given as %.6g kHz, but the tones are %.6g kHz apart. The tones are used.",
			g.SpacingHz/1e3, tones.Step/1e3)
	}
	g.SpacingHz = tones.Step
	r.sources["spacing"] = source
	widthHz := tones.Step * float64(tones.Band)
	if tones.Lowest < widthHz {
		b.carrier = -tones.Lowest / tones.Step
		return
	}
	middleHz := tones.Lowest + b.carrier*tones.Step
	isGiven := r.sources["carrier"] != Assumed
	if isGiven && math.Abs(middleHz/g.CarrierHz-1) < sameBand {
		b.carrier = (g.CarrierHz - tones.Lowest) / tones.Step
		return
	}
	if isGiven {
		r.warn("The carrier is given as %.6g GHz, but the tones lie about %.6g GHz. The tones are used.",
			g.CarrierHz/1e9, middleHz/1e9)
	}
	g.CarrierHz = middleHz
	r.sources["carrier"] = source
}

// sameBand is the relative distance within which a carrier can be that of some tones, as for a part of a wide band.
const sameBand = 0.1

func isMultiple(stepHz, spacingHz float64) bool {
	return math.Abs(stepHz/spacingHz/max(1, math.Round(stepHz/spacingHz))-1) < sameStep
}

// warnOfUnusedTones names a variable that looks like the subcarriers' tones, if they would change the result.
func (r *reader) warnOfUnusedTones(ctx context.Context) {
	const leastUnnamed = 8 // fewer lie on a grid too often by chance
	m := r.mapping
	if m.axes.length(subcarrierAxis) < 2 {
		return
	}
	for a, isNamed := range r.vectorsAlong(subcarrierAxis) {
		tones, err := r.readTones(ctx, a)
		isSettled := tones.IsPlain() && tones.Band == a.Size() && r.sources["spacing"] != Assumed
		if err != nil && isNamed && !isSettled {
			r.warnIfRising(ctx, a, slab.Span{To: a.Size()}, err)
		}
		hasGaps := tones.Band > a.Size() && tones.Band <= 2*a.Size() && a.Size() >= leastUnnamed
		if err != nil || !isNamed && !hasGaps {
			continue
		}
		isInOrder := tones.IsPlain() && m.band.places == nil || slices.Equal(tones.Places, m.band.places)
		hasSpacing := tones.Step == 1 || tones.InHz && math.Abs(tones.Step/r.grid.SpacingHz-1) < sameStep
		givesCarrier := tones.InHz && tones.Lowest > tones.Step*float64(tones.Band) && r.sources["carrier"] == Assumed
		if !isInOrder || !hasSpacing || givesCarrier {
			r.warn("%.64s looks like the subcarriers' tones, but they are taken as evenly spaced, %.6g kHz apart; "+
				"add --tones %s.", a.Name, r.grid.SpacingHz/1e3, text.ShellQuote(a.Name))
		}
		return
	}
}

// absentTones returns the places, in the part taken, for which the array has no subcarrier.
func (m mapping) absentTones() (absent []int) {
	present := slices.Sorted(slices.Values(m.band.places))
	for place := m.tones.From; place < m.tones.To && present != nil; place++ {
		if _, found := slices.BinarySearch(present, place); !found {
			absent = append(absent, place-m.tones.From)
		}
	}
	return absent
}
