package csifile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// longestDelayS tells delays in a smaller unit. It is a path of 3,000 km.
const longestDelayS = 0.01

// paddingDelay marks a path that Sionna's ray tracer did not find.
const paddingDelay = -1

// subcarriersOf returns the number of subcarriers: the array's own, or those to build from its paths.
func subcarriersOf(axes axisList, o Options) (int, error) {
	switch {
	case o.Delays == "" && axes.has(pathAxis):
		return 0, errors.New("--axes has p, for path coefficients; name their delays with --delays, " +
			"and add --subcarriers")
	case o.Delays == "":
		return axes.length(subcarrierAxis), nil
	case !axes.has(pathAxis) || axes.has(subcarrierAxis):
		return 0, fmt.Errorf("with --delays the array holds path coefficients, so --axes needs p (path) and no f, "+
			"but is %s", axes)
	case o.Subcarriers < 1:
		return 0, errors.New("--delays needs --subcarriers, the number to build the frequency response on")
	case o.ToneOrder == fftOrder || o.Tones != "":
		return 0, errors.New("--delays builds even, rising subcarriers, so leave out --tone-order and --tones")
	}
	return o.Subcarriers, nil
}

// delayAxes finds which of the coefficients' axes the delays have, as places in axes.
func delayAxes(axes axisList, delays arrayfile.Array) ([]int, error) {
	var candidates []int
	for k, x := range axes {
		if x.letter != partsAxis && x.length > 1 {
			candidates = append(candidates, k)
		}
	}
	lengths := slices.DeleteFunc(slices.Clone(delays.Shape), func(length int) bool { return length == 1 })
	var found [][]int
	if len(lengths) <= len(candidates) && len(candidates) <= mostDelayAxes {
		found = subsequences(axes, candidates, lengths)
	}
	if path := axes.index(pathAxis); axes[path].length > 1 {
		found = slices.DeleteFunc(found, func(places []int) bool { return !slices.Contains(places, path) })
	}
	if len(found) > 1 {
		found = preferSionnas(found, axes, delays)
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("--delays names %s, but must name one delay for each of the %d paths, "+
			"or an array that shares its axes with the coefficients' in just one way", delays, axes.length(pathAxis))
	}
	return found[0], nil
}

// mostDelayAxes limits the search, which tries every subset of the axes.
const mostDelayAxes = 12

// subsequences returns each way to choose, in order, candidates whose axes have the lengths.
func subsequences(axes axisList, candidates, lengths []int) (found [][]int) {
	if len(lengths) == 0 {
		return [][]int{nil}
	}
	for i, k := range candidates {
		if axes[k].length != lengths[0] {
			continue
		}
		for _, rest := range subsequences(axes, candidates[i+1:], lengths[1:]) {
			found = append(found, append([]int{k}, rest...))
		}
	}
	return found
}

// preferSionnas settles a doubt by Sionna's two shapes of tau: [batch,] rx, tx, path, or with the antennas of each end.
func preferSionnas(found [][]int, axes axisList, delays arrayfile.Array) [][]int {
	const antennaAxes = 2
	path := axes.index(pathAxis)
	leading := path + 1 // the axes up to the paths'
	if axes[0].letter == partsAxis {
		leading--
	}
	return slices.DeleteFunc(found, func(places []int) bool {
		switch len(delays.Shape) {
		case leading:
			return slices.Max(places) > path
		case leading - antennaAxes:
			return slices.Max(places) > path || slices.Contains(places, path-1) || slices.Contains(places, path-3)
		}
		return true
	})
}

// readDelays returns the delay of each coefficient in the mapping's block.
func (r *reader) readDelays(ctx context.Context) ([]float64, error) {
	a, done, err := r.openBeside(ctx, "--delays", r.options.Delays)
	defer done()
	if err != nil {
		return nil, err
	}
	places, err := delayAxes(r.mapping.axes, a)
	if err != nil {
		return nil, err
	}
	if err := checkMemory("reading "+a.String(), a.Size()); err != nil {
		return nil, err
	}
	values, err := a.Values(ctx, csi.MaxEntries)
	if err != nil {
		return nil, err
	}
	// strides holds, for each of the coefficients' axes, the step among the values. It is 0 where they do not vary.
	strides := make([]int, len(r.mapping.axes))
	if !a.Fortran {
		slices.Reverse(places)
	}
	stride := 1
	for _, k := range places {
		strides[k] = stride
		stride *= r.mapping.axes[k].length
	}
	unitS := cmp.Or(timeUnits.of(a), 1)
	delays := make([]float64, r.mapping.links()*r.mapping.linkSize())
	for index := range r.mapping.box().Indices() {
		from, to := 0, 0
		for k, i := range index {
			from += i * strides[k]
			to += r.mapping.offset(k, i)
		}
		if to >= 0 {
			delays[to/2] = real(values[from])
			if delays[to/2] != paddingDelay {
				delays[to/2] *= unitS
			}
		}
	}
	return delays, nil
}

// buildResponse sums the paths on each subcarrier: H(f) = Σ a·exp(−j2π·f·τ), with f counted from the carrier.
func (r *reader) buildResponse(ctx context.Context, coefficients []complex128) ([]complex128, error) {
	delays, err := r.readDelays(ctx)
	if err != nil {
		return nil, err
	}
	for i, delay := range delays {
		isPadding := coefficients[i] == 0 || delay == paddingDelay || math.IsNaN(delay)
		if isPadding {
			coefficients[i] = 0
		} else if math.Abs(delay) > longestDelayS {
			return nil, fmt.Errorf("--delays %.64s holds %.4g, but must be in seconds", r.options.Delays, delay)
		}
	}
	g := r.grid
	samples := r.mapping.links() * g.Samples
	perSample := r.mapping.sampleSize()
	response := make([]complex128, samples*g.SampleSize())
	r.note("frequency response built from %d paths, with the delays in %.64s",
		r.mapping.axes.length(pathAxis), r.options.Delays)
	return response, work.For(ctx, samples, func(sample int) {
		out := response[sample*g.SampleSize():][:g.SampleSize()]
		for i := sample * perSample; i < (sample+1)*perSample && ctx.Err() == nil; i++ {
			if coefficients[i] == 0 {
				continue
			}
			term := coefficients[i] * cmplx.Rect(1, -2*math.Pi*g.OffsetHz(0)*delays[i])
			turn := cmplx.Rect(1, -2*math.Pi*g.SpacingHz*delays[i])
			for at := i % g.Antennas(); at < len(out); at += g.Antennas() {
				out[at] += term
				term *= turn
			}
		}
	})
}
