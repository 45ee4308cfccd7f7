package arrayfile

import (
	"fmt"
	"slices"
	"strings"
)

// mostDepth is how deep structs, cells and groups may be nested.
const mostDepth = 32

var errTooDeep = fmt.Errorf("it is nested over %d deep, the limit", mostDepth)

// place is where an array, or something that holds arrays, sits in a file. The file itself is the nil place.
type place struct {
	parent *place
	// spellings are the ways to write the step from the parent, the usual one first.
	spellings []string
	field     string // the step's name, unless it is a subscript
}

// member steps to a variable or to a group's member.
func (p *place) member(name string) *place {
	if p == nil {
		return &place{field: name, spellings: []string{name, "/" + name}}
	}
	return &place{parent: p, field: name, spellings: []string{"/" + name, "." + name}}
}

// attribute steps to an attribute of an HDF5 object.
func (p *place) attribute(name string) *place {
	return &place{parent: p, field: name, spellings: []string{"@" + name}}
}

// structField steps to a field of one element of a struct array.
func (p *place) structField(name string) *place {
	step := p.member(name)
	if p != nil {
		slices.Reverse(step.spellings)
	}
	return step
}

// cell steps to the contents of a cell, given by its index from 0 with the first axis fastest.
func (p *place) cell(index int, shape []int) *place {
	return &place{parent: p, spellings: []string{fmt.Sprintf("{%d}", index+1), "{" + subscripts(index, shape) + "}"}}
}

// structElement is as cell, for a struct array. Its only element needs no subscript.
func (p *place) structElement(index int, shape []int) *place {
	spellings := []string{fmt.Sprintf("(%d)", index+1), "(" + subscripts(index, shape) + ")"}
	if sizeOf(shape) == 1 {
		spellings = slices.Insert(spellings, 0, "")
	}
	return &place{parent: p, spellings: spellings}
}

// structElements is for a struct array that is stored field by field. It gives the fields of an element one parent,
// by which they are known as neighbours.
type structElements struct {
	of    *place
	known map[int]*place
}

// field returns a function that steps to a field of an element, given as to structElement.
func (s *structElements) field(name string) func(index int, shape []int) *place {
	if s.known == nil {
		s.known = map[int]*place{}
	}
	return func(index int, shape []int) *place {
		if s.known[index] == nil {
			s.known[index] = s.of.structElement(index, shape)
		}
		return s.known[index].structField(name)
	}
}

func subscripts(index int, shape []int) string {
	each := make([]int, len(shape))
	for k, length := range shape {
		each[k] = index%length + 1
		index /= length
	}
	return joinNumbers(each, ",")
}

func (p *place) String() string {
	if p == nil {
		return ""
	}
	return p.parent.String() + p.spellings[0]
}

// depth counts the steps that are written.
func (p *place) depth() (steps int) {
	for ; p != nil; p = p.parent {
		if p.spellings[0] != "" {
			steps++
		}
	}
	return steps
}

// cut removes the place from the start of a name that was typed, and reports whether it stood there.
func (p *place) cut(typed string) (rest string, found bool) {
	if p == nil {
		return typed, true
	}
	rest, found = p.parent.cut(typed)
	if !found {
		return "", false
	}
	if p.field == "" {
		rest = withoutSpacesInSubscript(rest)
	}
	for _, spelling := range slices.Backward(p.spellings) { // so that an empty one is tried last
		after, hasStep := strings.CutPrefix(rest, spelling)
		if hasStep && (after == "" || strings.ContainsRune("./{(@", rune(after[0]))) {
			return after, true
		}
	}
	return "", false
}

func withoutSpacesInSubscript(typed string) string {
	end := strings.IndexAny(typed, ")}")
	if end < 0 || typed[0] != '(' && typed[0] != '{' {
		return typed
	}
	return strings.ReplaceAll(typed[:end], " ", "") + typed[end:]
}

func (p *place) is(typed string) bool {
	rest, found := p.cut(typed)
	return found && rest == ""
}

// leadsTo reports whether one of the names is that of the place or of something inside it.
func (p *place) leadsTo(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, found := p.cut(name)
		return found
	})
}

// Leaf returns the last part of the name, such as H for s(2).H. It is empty for the contents of a cell.
func (a Array) Leaf() string {
	if a.place == nil {
		return ""
	}
	return a.place.field
}

// Is reports whether a name that was typed is the array's.
func (a Array) Is(name string) bool { return name != "" && a.place.is(name) }

// IsAttribute reports whether the array describes an HDF5 object.
func (a Array) IsAttribute() bool { return a.place != nil && a.place.spellings[0] == "@"+a.place.field }

// StepsUpFrom says how far out from another array lies the struct, cell or group that holds a: 0 if it is the other
// itself, 1 if they are neighbours, and so on. It is -1 if what holds a does not hold the other.
func (a Array) StepsUpFrom(other Array) int {
	if a.place == nil {
		return -1
	}
	steps := 0
	for p := other.place; p != a.place.parent; p = p.parent {
		if p == nil {
			return -1
		}
		steps++
	}
	return steps
}

// Find returns the array of a name, written in any way that MATLAB or h5py would take.
func (f *File) Find(name string) (Array, bool) {
	i := slices.IndexFunc(f.Arrays, func(a Array) bool { return a.Name == name })
	if i < 0 {
		i = slices.IndexFunc(f.Arrays, func(a Array) bool { return a.Is(name) })
	}
	if i < 0 || name == "" {
		return Array{}, false
	}
	return f.Arrays[i], true
}

// Inside returns the arrays that a struct, a cell or a group holds, at any depth.
func (f *File) Inside(name string) (arrays []Array) {
	name = strings.TrimSuffix(name, "/")
	for _, a := range f.Arrays {
		for p := a.place; p != nil; p = p.parent {
			if p.parent != nil && p.parent.is(name) {
				arrays = append(arrays, a)
				break
			}
		}
	}
	return arrays
}

// admits reports whether a format should look at a place. Once the list is full, that is only on the way to a wanted
// name, and at the named fields beside that way, which may hold the grid.
func (f *File) admits(p *place) bool {
	if len(f.Arrays) < MaxArrays {
		return true
	}
	f.HasUnlisted = true
	isBeside := p.field != "" && len(f.Arrays) < 2*MaxArrays && (p.parent == nil || p.parent.leadsTo(f.options.Wanted))
	// A damaged file can have one name any number of times.
	return isBeside || p.leadsTo(f.options.Wanted) && len(f.Arrays) < 3*MaxArrays
}

// add lists an array.
func (f *File) add(p *place, a Array) {
	a.place = p
	a.Name = p.String()
	f.Arrays = append(f.Arrays, a)
}
