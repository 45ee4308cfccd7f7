package csifile

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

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
		if r.fitsLayoutsPaths(a) || isImpulseResponse(r.variable, a) && !r.hasBetterCoefficients(a) {
			return a.Name, true
		}
	}
	return "", false
}

// fitsLayoutsPaths reports whether the array could be MATLAB's path gains or QuaDRiGa's coefficients for those delays.
func (r *reader) fitsLayoutsPaths(delays arrayfile.Array) bool {
	if r.layout.name == "" || r.layout.name == sionna {
		return false
	}
	asImpulse := r.options
	asImpulse.Delays = delays.Name
	axes, _, err := r.layout.axesFor(r.variable, asImpulse)
	if err != nil || axes.length(pathAxis) == 1 {
		return false
	}
	_, err = delayAxes(axes, delays)
	return err == nil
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

// hasBetterCoefficients is for a file with both responses, and as many samples as paths.
// Sionna calls the coefficients a.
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
		"to build the frequency response, add --delays %s --subcarriers N", r.variable, name, text.ShellQuote(name))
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
	r.warn("%s.", message) // in the other layouts, a count of samples or subcarriers can be that of the paths by chance
	return nil
}

// mayHoldPaths reports whether the array has Sionna's axes, which are alike for its two responses,
// and was read as a frequency response without a warning about that.
func (r *reader) mayHoldPaths() bool {
	const leastAxes = 6 // its ray tracer leaves out the batch
	axes := r.mapping.axes
	_, wasNamed := r.likelyDelays()
	hasSionnasAxes := len(axes) >= leastAxes && axes.index(subcarrierAxis) == axes.index(timeAxis)+1
	return (r.layout.name == sionna || hasSionnasAxes) && r.options.Delays == "" && !wasNamed
}
