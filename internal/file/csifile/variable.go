package csifile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
)

// variable is the array that holds the CSI, or the two that hold its real and imaginary parts.
type variable struct {
	parts      []arrayfile.Array
	fromMatlab bool
}

func (v variable) shape() []int    { return v.parts[0].Shape }
func (v variable) isComplex() bool { return v.parts[0].Complex || len(v.parts) == 2 }

func (v variable) String() string {
	if len(v.parts) == 2 {
		return fmt.Sprintf("real %s and imaginary %s", v.parts[0], v.parts[1])
	}
	return v.parts[0].String()
}

func (v variable) realOnly() error {
	return fmt.Errorf("%s is real only, and without phase there is nothing to predict; "+
		"name a re/im axis with c in --axes, or two variables with --var RE,IM", v)
}

// splitNames cuts RE,IM at the commas that are not inside a subscript, as in c{1,2}.
func splitNames(written string) (names []string) {
	depth := 0
	start := 0
	for i, r := range written + "," {
		switch {
		case r == '(' || r == '{':
			depth++
		case r == ')' || r == '}':
			depth--
		case r == ',' && (depth == 0 || i == len(written)):
			names = append(names, strings.TrimSpace(written[start:i]))
			start = i + 1
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func chooseVariable(file *arrayfile.File, o Options) (v variable, err error) {
	v.fromMatlab = file.FromMatlab
	if o.Var == "" {
		v.parts, err = onlyTensor(file, o)
	} else {
		v.parts, err = namedArrays(file, o.Var)
	}
	if err != nil {
		return v, err
	}
	for _, a := range v.parts {
		if a.Unusable != nil {
			return v, fmt.Errorf("variable %.64q: %w", a.Name, a.Unusable)
		}
		if a.Size() == 0 {
			return v, fmt.Errorf("%s is empty", a)
		}
	}
	if len(v.parts) != 1 && !areRealAndImaginary(v.parts) {
		return v, fmt.Errorf("--var must name one array, or two different real ones of one shape; the file holds %s",
			list(file.Arrays))
	}
	return v, nil
}

func areRealAndImaginary(parts []arrayfile.Array) bool {
	return len(parts) == 2 && parts[0].Name != parts[1].Name && !parts[0].Complex && !parts[1].Complex &&
		slices.Equal(parts[0].Shape, parts[1].Shape)
}

func namedArrays(file *arrayfile.File, names string) (arrays []arrayfile.Array, err error) {
	if a, ok := file.Find(names); ok { // a name in a .npz may have a comma
		return []arrayfile.Array{a}, nil
	}
	for _, name := range splitNames(names) {
		a, ok := file.Find(name)
		if !ok {
			return nil, noSuchVariable(file, name)
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

// noSuchVariable lists what is inside the name if it is a struct, a cell or a group, and else all that there is.
func noSuchVariable(file *arrayfile.File, name string) error {
	if inside := file.Inside(name); len(inside) > 0 {
		return fmt.Errorf("%.64q is not an array, but holds %s", name, list(inside))
	}
	return fmt.Errorf("it has no variable %.64q; it holds %s", name, list(file.Arrays))
}

// onlyTensor returns the one array that could be the CSI.
func onlyTensor(file *arrayfile.File, o Options) ([]arrayfile.Array, error) {
	if len(file.Arrays) == 1 {
		return []arrayfile.Array{file.Arrays[0]}, nil
	}
	times, _ := file.Find(o.Times)
	delays, _ := file.Find(o.Delays)
	var candidates, tensors []arrayfile.Array
	for _, a := range file.Arrays {
		// A broken array counts, since it may be the one that was meant. Scalars, text and the like do not.
		isBroken := a.Unusable != nil && a.Shape == nil
		isSpokenFor := a.Name == times.Name || a.Name == delays.Name
		if errors.Is(a.Unusable, arrayfile.ErrNotNumbers) || isSpokenFor || a.Size() < 2 && !isBroken {
			continue
		}
		candidates = append(candidates, a)
		if isBroken || isTensor(a) {
			tensors = append(tensors, a)
		}
	}
	if len(tensors) > 0 {
		candidates = tensors
	}
	if large := withThreeAxes(candidates); len(large) == 1 && large[0].Complex {
		candidates = large // and not a matrix beside it, such as pilots or a calibration
	}
	choose := "choose with --var NAME, or --var RE,IM for two parts"
	if len(candidates) > 0 && strings.ContainsAny(candidates[0].Name, "{(") {
		choose = fmt.Sprintf("choose with --var, in quotes for the shell, as in --var '%.128s'", candidates[0].Name)
	}
	switch {
	case file.HasUnlisted:
		return nil, fmt.Errorf("it holds over %d arrays; %s. The first are %s",
			arrayfile.MaxArrays, choose, list(candidates))
	case len(candidates) == 0:
		return nil, fmt.Errorf("it holds no numeric array. %s", list(file.Arrays))
	case len(candidates) > 1:
		return nil, fmt.Errorf("%d of its arrays could be the CSI; %s. They are %s",
			len(candidates), choose, list(candidates))
	}
	return candidates, nil
}

// withThreeAxes returns the arrays that have at least that many, or whose shape is not known.
func withThreeAxes(arrays []arrayfile.Array) []arrayfile.Array {
	hasFewer := func(a arrayfile.Array) bool { return a.Shape != nil && longAxes(a.Shape) < 3 }
	return slices.DeleteFunc(slices.Clone(arrays), hasFewer)
}

// isTensor tells CSI from the times, powers and positions that are saved beside it.
func isTensor(a arrayfile.Array) bool {
	return longAxes(a.Shape) >= 3 || longAxes(a.Shape) == 2 && a.Complex
}

// longAxes counts the axes whose length is over 1.
func longAxes(shape []int) (count int) {
	for _, length := range shape {
		if length > 1 {
			count++
		}
	}
	return count
}

// list describes arrays by their names as they would be typed, the tensors first.
func list(arrays []arrayfile.Array) string {
	const mostListed = 12
	var tensors, others []string
	for _, a := range arrays {
		switch {
		case a.Unusable != nil:
			others = append(others, fmt.Sprintf("%.128s (unusable: %v)", a.Name, a.Unusable))
		case isTensor(a):
			tensors = append(tensors, a.String())
		default:
			others = append(others, a.String())
		}
	}
	all := append(tensors, others...)
	if len(all) > mostListed {
		all = append(all[:mostListed], fmt.Sprintf("and %d more", len(all)-mostListed))
	}
	return strings.Join(all, "; ")
}

// openBeside returns the real array that a flag names: a variable of the file, or the only one of another file.
// The caller must call done once it has read the values.
func openBeside(
	ctx context.Context, file *arrayfile.File, flag, name string,
) (a arrayfile.Array, done func(), err error) {
	done = func() {}
	a, found := file.Find(name)
	if !found {
		if _, err := os.Stat(name); err != nil {
			return a, done, fmt.Errorf("%s: %w", flag, noSuchVariable(file, name))
		}
		other, err := arrayfile.Open(ctx, name, arrayfile.Options{})
		if err != nil {
			return a, done, fmt.Errorf("%s %s: %w", flag, name, err)
		}
		done = func() { _ = other.Close() }
		if len(other.Arrays) != 1 {
			return a, done, fmt.Errorf("%s %s must hold one array, but holds %s", flag, name, list(other.Arrays))
		}
		a = other.Arrays[0]
	}
	if a.Unusable != nil {
		return a, done, fmt.Errorf("%s %.64s: %w", flag, name, a.Unusable)
	}
	if a.Complex {
		return a, done, fmt.Errorf("%s names %s, but must name real numbers, in seconds", flag, a)
	}
	return a, done, nil
}
