package arrayfile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// Limits on an array. They only keep sizes from overflowing, since a part can be read alone.
const (
	MaxElements = min(1<<35, math.MaxInt/16)
	MaxAxes     = 32
)

// ErrNotNumbers is the reason why text, objects and the like are Unusable.
var ErrNotNumbers = errors.New("it is not a plain array of numbers")

// Array is one variable of a file, or one array inside a struct, a cell or a group.
type Array struct {
	Name    string // as it would be typed; "" if the format has no names
	Shape   []int
	Fortran bool // the first index changes fastest
	Complex bool
	Type    string // as the file's own tool names it
	// Axes names the axes as --axes does, if the file says what they are.
	Axes string
	// AxisNames and Unit are in the file's own words, if it has any: "time", or "microseconds since 2024-05-01".
	AxisNames []string
	Unit      string
	// Unusable, if set, says why the values cannot be read. Then only Name is sure to be set.
	Unusable error

	place *place
	// read is given a box whose axes are in the order of storage, the fastest last.
	read func(context.Context, slab.Box, Sink) error
	// written, if set, returns the share of such a box that the file holds.
	written func(context.Context, slab.Box) (float64, error)
}

// Sink is given runs of one part of the values. first counts elements in the file's order. It must not keep values.
type Sink func(imaginary bool, first int, values []float64)

// ReadBox streams the values in a box, each once, in no set order. Some from outside it may come too.
func (a Array) ReadBox(ctx context.Context, box slab.Box, sink Sink) error {
	if a.Unusable != nil {
		return a.Unusable
	}
	return cutShort(a.read(ctx, reversedIf(a.Fortran, box), sink))
}

// WrittenShare returns how much of a box the file holds, from 0 to 1. HDF5 has a fill value stand for the rest.
func (a Array) WrittenShare(ctx context.Context, box slab.Box) (float64, error) {
	if a.written == nil || a.Unusable != nil || box.Size() == 0 {
		return 1, a.Unusable
	}
	share, err := a.written(ctx, reversedIf(a.Fortran, box))
	return share, cutShort(err)
}

// Read streams all the values.
func (a Array) Read(ctx context.Context, sink Sink) error {
	return a.ReadBox(ctx, slab.Whole(a.Shape), sink)
}

// storedShape returns the shape with the fastest axis last.
func (a Array) storedShape() []int { return reversedIf(a.Fortran, a.Shape) }

func reversedIf[S ~[]E, E any](reverse bool, list S) S {
	list = slices.Clone(list)
	if reverse {
		slices.Reverse(list)
	}
	return list
}

// Size returns the number of elements.
func (a Array) Size() int { return sizeOf(a.Shape) }

func sizeOf(shape []int) int {
	size := 1
	for _, length := range shape {
		size *= length
	}
	return size
}

// LongAxes counts the axes whose length is over 1.
func LongAxes(shape []int) (count int) {
	for _, length := range shape {
		if length > 1 {
			count++
		}
	}
	return count
}

// Values returns all the elements of a small array, in the file's order.
func (a Array) Values(ctx context.Context, most int) ([]complex128, error) {
	if a.Size() > most {
		return nil, fmt.Errorf("%s has %d elements, over the limit of %d", a.Name, a.Size(), most)
	}
	all := make([]complex128, a.Size())
	return all, a.Read(ctx, func(imaginary bool, first int, values []float64) {
		for i, value := range values {
			if imaginary {
				all[first+i] = complex(real(all[first+i]), value)
			} else {
				all[first+i] = complex(value, imag(all[first+i]))
			}
		}
	})
}

// String describes the array: `H: complex128 (30, 273, 8, 8)`.
func (a Array) String() string {
	description := a.Type + " " + FormatShape(a.Shape)
	if names := strings.Join(a.AxisNames, ", "); strings.Trim(names, ", ") != "" {
		description += fmt.Sprintf(" over (%.128s)", names)
	}
	if a.Name != "" {
		return fmt.Sprintf("%.128s: %s", a.Name, description)
	}
	return description
}

// FormatShape writes a shape or an index as NumPy does.
func FormatShape(shape []int) string { return "(" + joinNumbers(shape, ", ") + ")" }

func joinNumbers(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	return strings.Join(words, separator)
}

// checkShape keeps Size from overflowing.
func checkShape(shape []int) error {
	if len(shape) > MaxAxes {
		return fmt.Errorf("the shape has %d axes, over the limit of %d", len(shape), MaxAxes)
	}
	size := 1.0
	for _, length := range shape {
		if length < 0 {
			return fmt.Errorf("the shape %s has a negative size", FormatShape(shape))
		}
		size *= float64(max(length, 1))
	}
	if size > MaxElements {
		return fmt.Errorf("the shape %s claims %.4g elements, over the limit of %d",
			FormatShape(shape), size, MaxElements)
	}
	return nil
}
