package csifile

import (
	"context"
	"fmt"
	"iter"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// openBeside returns the real array that a flag names: a variable of the file, or the only one of another file.
// The caller must call done once it has read the values.
func (r *reader) openBeside(ctx context.Context, flag, name string) (a arrayfile.Array, done func(), err error) {
	done = func() {}
	a, found := r.file.Find(name)
	if !found {
		if _, err := os.Stat(name); err != nil {
			return a, done, fmt.Errorf("%s: %w", flag, noSuchVariable(r.file, name))
		}
		other, err := arrayfile.Open(ctx, name, arrayfile.Options{})
		if err != nil {
			return a, done, fmt.Errorf("%s %s: %w", flag, name, err)
		}
		done = func() { _ = other.Close() }
		other.Arrays = slices.DeleteFunc(other.Arrays, arrayfile.Array.IsAttribute)
		if len(other.Arrays) != 1 {
			return a, done, fmt.Errorf("%s %s must hold one array, but holds %s", flag, name, list(other.Arrays))
		}
		a = other.Arrays[0]
	}
	if a.Unusable != nil {
		return a, done, fmt.Errorf("%s %.64s: %w", flag, name, a.Unusable)
	}
	if a.Complex {
		return a, done, fmt.Errorf("%s names %s, but must name real numbers", flag, a)
	}
	return a, done, nil
}

func isVectorOf(length int, a arrayfile.Array) bool {
	return a.Unusable == nil && !a.Complex && a.Size() == length && arrayfile.LongAxes(a.Shape) <= 1
}

// readVector reads a part of an array of which isVectorOf is true.
func readVector(ctx context.Context, a arrayfile.Array, part slab.Span) ([]float64, error) {
	box := slab.Whole(a.Shape)
	for k := range box {
		if box[k].Len() > 1 {
			box[k] = part
		}
	}
	if err := checkMemory("reading "+a.String(), part.Len()); err != nil {
		return nil, err
	}
	vector := make([]float64, part.Len())
	return vector, a.ReadBox(ctx, box, func(_ bool, first int, values []float64) {
		for i, value := range values {
			if part.Has(first + i) {
				vector[first+i-part.From] = value
			}
		}
	})
}

// warnIfRising is for a vector that is named for an axis, but cannot be used. One that falls is something else.
func (r *reader) warnIfRising(ctx context.Context, a arrayfile.Array, part slab.Span, fault error) {
	values, err := readVector(ctx, a, part)
	if err == nil && slices.IsSorted(values) && values[0] < values[len(values)-1] {
		r.warn("%.64s may give the grid, but is not used: %v.", a.Name, fault)
	}
}

// axisNames match what people call the values along an axis.
var axisNames = map[byte]*regexp.Regexp{
	timeAxis:       regexp.MustCompile(`(?i)time|stamp|clock|epoch|(^|_)(t|ts|tt|tsf|tvec|secs?|seconds)(_|$)`),
	subcarrierAxis: regexp.MustCompile(`(?i)tone|sub_?carr|freq|(^|_)(f|k|fvec|sc|scidx|bins?)(_|$)`),
}

// axisNamed returns the letter of the axis that a name suggests, or 0.
func axisNamed(name string) byte {
	for _, letter := range []byte{timeAxis, subcarrierAxis} {
		if axisNames[letter].MatchString(name) {
			return letter
		}
	}
	return 0
}

// axisOf returns the letter of the axis that a vector's unit or name suggests, or 0.
func axisOf(a arrayfile.Array) byte {
	if a.Unit != "" && timeUnits.of(a) != 0 {
		return timeAxis
	}
	return axisNamed(a.Leaf())
}

// vectorsAlong yields the vectors beside the CSI that have a value for each index of an axis, and that no flag names.
// Those whose name suggests the axis come first, with true.
func (r *reader) vectorsAlong(letter byte) iter.Seq2[arrayfile.Array, bool] {
	const mostTried = 32 // each may mean inflating a whole struct
	return func(yield func(arrayfile.Array, bool) bool) {
		tried := 0
		for _, suggested := range []byte{letter, 0} {
			for _, a := range r.file.Arrays {
				fits := isVectorOf(r.mapping.axes.length(letter), a) && axisOf(a) == suggested
				if !fits || r.own != nil || r.options.names(a) {
					continue
				}
				if closest, _ := nearest(r.file, a.Leaf(), r.variable.parts[0]); closest.Name != a.Name {
					continue
				}
				tried++
				if tried > mostTried || !yield(a, suggested == letter) {
					return
				}
			}
		}
	}
}

// units gives each spelling of a quantity's units its size in the SI unit.
type units map[string]float64

// of returns the unit that an array states, or else that its name ends in. It is 0 if that is none of these.
func (u units) of(a arrayfile.Array) float64 {
	if word, _, _ := strings.Cut(a.Unit, " "); word != "" { // which "since" and a date may follow
		return u[strings.ToLower(word)]
	}
	if at := strings.LastIndex(a.Leaf(), "_"); at >= 0 {
		return u[strings.ToLower(a.Leaf()[at+1:])]
	}
	return 0
}

var scaleLikeName = regexp.MustCompile(`(?i)^(scal(e|ing)(_?factor)?|(add_?)?offset|slope|intercept)$`)

// warnOfUnusedMeanings names what the file says of the CSI's values or axes, if that is not how they are read.
func (r *reader) warnOfUnusedMeanings() {
	h := r.variable.parts[0]
	for _, a := range r.file.Arrays {
		if steps := a.StepsUpFrom(h); (steps == 0 || steps == 1) && scaleLikeName.MatchString(a.Leaf()) {
			r.warn("%.64s may change what the values mean, but they are read as they are stored.", a.Name)
		}
	}
	for k, name := range h.AxisNames {
		x := r.mapping.axes[k]
		if letter := axisNamed(name); letter != 0 && x.letter != letter && x.letter != pickedAxis && x.length > 1 {
			r.warn("The file calls axis %d %.40q, which suggests %c, but it is read as %c.", k, name, letter, x.letter)
		}
	}
}
