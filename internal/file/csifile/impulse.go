package csifile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// longestDelayS tells delays in a smaller unit. It is a path of 3,000 km.
const longestDelayS = 0.01

// bandOf returns the number of subcarriers: the array's own, or those to build from its paths.
func bandOf(axes axisList, o Options) (int, error) {
	switch {
	case o.Delays == "" && axes.has(pathAxis):
		return 0, errors.New("--axes has p, for path coefficients; name their delays with --delays, and add --subcarriers")
	case o.Delays == "":
		return axes.length(subcarrierAxis), nil
	case !axes.has(pathAxis) || axes.has(subcarrierAxis):
		return 0, fmt.Errorf("with --delays the array holds path coefficients, so --axes needs p (path) and no f, "+
			"but is %s", axes)
	case o.Subcarriers < 1:
		return 0, errors.New("--delays needs --subcarriers, the number to build the frequency response on")
	case o.ToneOrder == fftOrder:
		return 0, errors.New("--delays builds rising subcarriers, so leave out --tone-order")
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
	a, done, err := openBeside(ctx, r.file, "--delays", r.options.Delays)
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
	delays := make([]float64, r.mapping.links()*r.mapping.linkSize())
	for index := range r.mapping.box().Indices() {
		from, to := 0, 0
		for k, i := range index {
			from += i * strides[k]
			to += r.mapping.offset(k, i)
		}
		if to >= 0 {
			delays[to/2] = real(values[from])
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
		isPadding := coefficients[i] == 0 || delay == -1 || math.IsNaN(delay)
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

var delayLikeName = regexp.MustCompile(`(?i)^(tau|taus|(path_?)?delays?)(_s)?$`)

// likelyDelays returns the name of an array that gives a delay for each index of the axis taken as time or frequency.
func (r *reader) likelyDelays() (name string, found bool) {
	if r.own != nil || r.options.Delays != "" {
		return "", false
	}
	for _, a := range r.file.Arrays {
		if a.Unusable != nil || a.Complex || !delayLikeName.MatchString(a.Leaf()) {
			continue
		}
		if isImpulseResponse(r.variable, a) && !r.hasBetterCoefficients(a) {
			return a.Name, true
		}
	}
	return "", false
}

// isImpulseResponse reports whether an array could hold the coefficients, [… path, time], of those delays.
func isImpulseResponse(v variable, delays arrayfile.Array) bool {
	shape := v.shape()
	if !v.isComplex() && shape[len(shape)-1] == 2 && shape[0] != 2 {
		shape = shape[:len(shape)-1] // re/im
	}
	if len(shape) < 2 || len(delays.Shape) == 0 {
		return false
	}
	paths := shape[len(shape)-2]
	return delays.Shape[len(delays.Shape)-1] == paths || isVectorOf(paths, delays)
}

// hasBetterCoefficients is for a file with both responses, and as many samples as paths: Sionna calls the coefficients a.
func (r *reader) hasBetterCoefficients(delays arrayfile.Array) bool {
	a, found := nearest(r.file, "a", delays)
	return found && a.Unusable == nil && a.Size() > 1 && a.Name != r.variable.parts[0].Name &&
		isImpulseResponse(variable{parts: []arrayfile.Array{a}}, delays)
}

// checkForImpulseResponse keeps Sionna's (a, tau) from being read as a frequency response, with its paths as time.
// Axes that the user named are followed, with a warning.
func (r *reader) checkForImpulseResponse() error {
	name, found := r.likelyDelays()
	if !found {
		return nil
	}
	message := fmt.Sprintf("%s looks like an impulse response, with its paths' delays in %.64s; "+
		"to build the frequency response, add --delays %.64[2]s --subcarriers N", r.variable, name)
	if r.options.Axes != "" {
		const withAxes = ", with p for the paths in --axes."
		if axes, err := fitAxes(r.options.Axes, r.variable); err == nil && axes.index(timeAxis) == len(axes)-2 {
			r.warn("%s", message+withAxes)
		}
		return nil
	}
	if r.layout.name == sionna || r.layout.name == "" {
		return errors.New(message)
	}
	return nil
}

// resemblesPaths reports whether a tensor's samples look like separate paths and its subcarriers like time, as when
// Sionna's coefficients were saved without their delays. A path keeps its power over time, at each antenna, and the
// paths differ in power. In a frequency response every sample has about the same power, and each antenna fades.
func resemblesPaths(h *csi.Tensor) bool {
	const (
		leastPowerRatio = 4   // between samples; a narrow band's fading can pass it, which the next test allows for
		mostLikeness    = 0.6 // of neighbouring samples, across the antennas; CSI that can be predicted is near 1
	)
	g := h.Grid
	if g.Samples < 2 || g.Antennas() < 4 {
		return false
	}
	powers := make([]float64, g.Samples)
	for t := range powers {
		powers[t] = linalg.Energy(h.Sample(t))
	}
	likeness, pairs := 0.0, 0.0
	for t := 1; t < g.Samples; t++ {
		if powers[t] > 0 && powers[t-1] > 0 {
			likeness += cmplx.Abs(innerProduct(h.Sample(t-1), h.Sample(t))) / math.Sqrt(powers[t]*powers[t-1])
			pairs++
		}
	}
	powers = slices.DeleteFunc(powers, func(power float64) bool { return !(power > 0) }) // lost samples
	return pairs > 0 && likeness/pairs < mostLikeness && slices.Max(powers) > leastPowerRatio*slices.Min(powers)
}

func innerProduct(a, b []complex128) (sum complex128) {
	for i := range a {
		sum += cmplx.Conj(a[i]) * b[i]
	}
	return sum
}
