package csifile

import (
	"errors"
	"fmt"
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
		return fmt.Sprintf("%s and %s", v.parts[0], v.parts[1])
	}
	return v.parts[0].String()
}

func (v variable) realOnly() error {
	return fmt.Errorf("%s is real only, and without phase there is nothing to predict; "+
		"name a re/im axis with c in --axes, or two variables with --var RE,IM or --var AMPLITUDE,PHASE --polar", v)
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
	return v, v.checkPolar(o.Polar)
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
	var candidates, tensors []arrayfile.Array
	for _, a := range file.Arrays {
		// A broken array counts, since it may be the one that was meant. Scalars, text and the like do not.
		isBroken := a.Unusable != nil && a.Shape == nil
		if errors.Is(a.Unusable, arrayfile.ErrNotNumbers) || o.names(a) || a.Name == futureName || a.Size() < 2 && !isBroken {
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
	if flags := polarFlags(candidates); flags != "" {
		choose = "add " + flags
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
	hasFewer := func(a arrayfile.Array) bool { return a.Shape != nil && arrayfile.LongAxes(a.Shape) < 3 }
	return slices.DeleteFunc(slices.Clone(arrays), hasFewer)
}

// isTensor tells CSI from the times, powers and positions that are saved beside it.
func isTensor(a arrayfile.Array) bool {
	return arrayfile.LongAxes(a.Shape) >= 3 || arrayfile.LongAxes(a.Shape) == 2 && a.Complex
}

// list describes arrays by their names as they would be typed, the tensors first.
func list(arrays []arrayfile.Array) string {
	const mostListed = 12
	var tensors, others []string
	for _, a := range arrays {
		switch {
		case a.Unusable != nil && a.IsAttribute():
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
