package csifile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

var (
	amplitudeLikeName = regexp.MustCompile(`(?i)(^|_)(amp|mag|abs|modulus)|(amp|amplitude|mag|magnitude|abs)$`)
	phaseLikeName     = regexp.MustCompile(`(?i)phase|angle|(^|_)(ang|arg|pha?|phi)(_|$)`)

	angleUnits = units{"rad": 1, "radian": 1, "radians": 1, "deg": degree, "degree": degree, "degrees": degree}
	levelUnits = units{"db": 1, "dbm": 1}
)

const degree = math.Pi / 180

// polarFlags returns the flags that read two arrays as amplitude and phase, if their names say that they are.
func polarFlags(arrays []arrayfile.Array) string {
	for i := 0; i < 2 && len(arrays) == 2; i++ {
		amplitude, phase := arrays[i], arrays[1-i]
		if amplitudeLikeName.MatchString(amplitude.Leaf()) && phaseLikeName.MatchString(phase.Leaf()) {
			return "--var " + text.ShellQuote(amplitude.Name+","+phase.Name) + " --polar"
		}
	}
	return ""
}

// checkPolar refuses what the arrays' names and types tell to be a mistake, before their values are read.
func (v variable) checkPolar(isPolar bool) error {
	flags := polarFlags(v.parts)
	switch {
	case isPolar && v.parts[0].Complex:
		return fmt.Errorf("--polar is for a real amplitude and phase, but it holds %s", v)
	case flags != "" && (!isPolar || phaseLikeName.MatchString(v.parts[0].Leaf())):
		return errors.New("--var names an amplitude and a phase, and not real and imaginary parts; use " + flags)
	}
	return nil
}

// applyPolar is given the pairs of numbers as they were stored. With --polar it makes them complex numbers.
func (r *reader) applyPolar(block []complex128) error {
	const turn = 2*math.Pi + 1e-3 // with room for rounding
	amplitude, phase := r.variable.parts[0], r.variable.parts[len(r.variable.parts)-1]
	if amplitude.Complex {
		return nil
	}
	var leastFirst, leastSecond, mostSecond float64
	for _, z := range block {
		if !cmplx.IsNaN(z) {
			leastFirst = min(leastFirst, real(z))
			leastSecond = min(leastSecond, imag(z))
			mostSecond = max(mostSecond, imag(z))
		}
	}
	largest := max(mostSecond, -leastSecond)
	inRadians := mostSecond-leastSecond > math.Pi && largest <= turn
	inDegrees := mostSecond-leastSecond > 180 && largest <= 360
	inDB, unit := levelUnits.of(amplitude) != 0, angleUnits.of(phase)
	switch {
	case !r.options.Polar:
		if leastFirst == 0 && (inRadians || inDegrees) {
			r.warn("No real part is negative, and the imaginary parts span a turn. " +
				"If they are amplitude and phase, add --polar.")
		}
		return nil
	case leastFirst < 0 && !inDB:
		return fmt.Errorf("--polar takes the amplitude first, but %s goes down to %.4g; "+
			"if it is in decibels, save it under a name that ends in _db", amplitude, leastFirst)
	case unit == 0 && inDegrees:
		r.warn("The phase reaches %.4g, and is read as radians. "+
			"If it is in degrees, save it under a name that ends in _deg.", largest)
	}
	r.note("the two parts are amplitude and phase")
	for i, z := range block {
		size := real(z)
		if inDB {
			size = math.Pow(10, size/20)
		}
		if !math.IsInf(imag(z), 0) { // which is refused later, with its index
			block[i] = cmplx.Rect(size, imag(z)*cmp.Or(unit, 1))
		}
	}
	return nil
}
