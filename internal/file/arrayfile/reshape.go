package arrayfile

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// Reshaped gives the array the shape of --shape, in which one size may be -1. The elements keep their order
// with the last index fastest, as in NumPy, or else with the first, as in MATLAB.
func (a Array) Reshaped(written string, firstFastest bool) (Array, error) {
	shape, err := parseShape(written, a)
	if err != nil {
		return a, err
	}
	b := a
	b.Shape = shape
	b.Fortran = firstFastest
	b.Axes = ""
	b.AxisNames = nil
	covering := func(box slab.Box) slab.Box {
		return reversedIf(firstFastest, box.Reshaped(b.storedShape(), reversedIf(firstFastest, a.Shape)))
	}
	b.written = func(ctx context.Context, box slab.Box) (float64, error) { return a.WrittenShare(ctx, covering(box)) }
	b.read = func(ctx context.Context, box slab.Box, sink Sink) error {
		if a.Fortran != firstFastest {
			sink = transposed(a.storedShape(), sink)
		}
		return a.ReadBox(ctx, covering(box), sink)
	}
	return b, nil
}

// transposed passes on elements that come with the last index fastest by their places with the first fastest.
func transposed(shape []int, sink Sink) Sink {
	return func(imaginary bool, first int, values []float64) {
		for i := range values {
			rest := first + i
			at := 0
			for _, length := range slices.Backward(shape) {
				at = at*length + rest%length
				rest /= length
			}
			sink(imaginary, at, values[i:i+1])
		}
	}
}

func parseShape(written string, a Array) (shape []int, err error) {
	const free = -1
	invalid := fmt.Errorf("--shape is %.60q, but must be sizes such as 30,64,4,8, of which one may be -1", written)
	isSeparator := func(r rune) bool { return strings.ContainsRune(", x×()[]", r) }
	for _, word := range strings.FieldsFunc(written, isSeparator) {
		length, err := strconv.Atoi(word)
		isFirstFree := length == free && !slices.Contains(shape, free)
		if err != nil || length < 1 && !isFirstFree {
			return nil, invalid
		}
		shape = append(shape, length)
	}
	if len(shape) == 0 {
		return nil, invalid
	}
	freeAxis := slices.Index(shape, free)
	if freeAxis >= 0 {
		shape[freeAxis] = 1
	}
	if err := checkShape(shape); err != nil {
		return nil, fmt.Errorf("--shape: %w", err)
	}
	size := sizeOf(shape)
	switch {
	case freeAxis < 0 && size != a.Size():
		return nil, fmt.Errorf("--shape %s makes %d elements, but %s has %d", written, size, a, a.Size())
	case a.Size()%size != 0:
		return nil, fmt.Errorf("--shape %s needs a multiple of %d elements, but %s has %d too many; "+
			"check the sizes and the type, and that the file is whole", written, size, a, a.Size()%size)
	case freeAxis >= 0:
		shape[freeAxis] = a.Size() / size
	}
	return shape, nil
}
