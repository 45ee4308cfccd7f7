package arrayfile

import (
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/octave"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// octaveFormat is the text that Octave's save writes by default: for each variable, lines such as "# name: H" and
// "# type: complex matrix", and then its values.
type octaveFormat struct{}

var octaveStart = regexp.MustCompile(`^\s*([#%].*\n\s*)*?[#%] name: .*\n[#%] type: `)

func (octaveFormat) recognises(head []byte) bool { return octaveStart.Match(head) }

func (octaveFormat) list(ctx context.Context, r *io.SectionReader, f *File) error {
	f.Format = "Octave text"
	f.FromMatlab = true
	w := octaveWalk{text: octave.NewText(ctx, r, 0, 1), source: r, file: f}
	var top *place
	for w.text.SkipToVariable() {
		w.variable(top.member, 0)
	}
	return w.text.Err
}

// octaveWalk lists a file's arrays. Its first error is kept in text.
type octaveWalk struct {
	text   *octave.Text
	source *io.SectionReader
	file   *File
}

// variable reads the next variable, cell or field. placeOf is given its name.
func (w octaveWalk) variable(placeOf func(name string) *place, depth int) {
	name, kind := w.nameAndType()
	at := placeOf(name)
	if depth > mostDepth {
		w.text.Fail(errTooDeep)
	}
	var a Array
	switch {
	case w.text.Err != nil:
		return
	case kind == "cell":
		w.cells(at.cell, depth)
		return
	case kind == "scalar struct" || kind == "struct":
		w.fields(at, kind == "struct", depth)
		return
	case isOctaveRange(kind):
		w.text.SkipLine() // "# base, limit, increment"
		base := w.text.ParseNumber(w.text.Word())
		limit := w.text.ParseNumber(w.text.Word())
		a = evenSteps(base, limit, w.text.ParseNumber(w.text.Word()))
	case octaveNumbers.MatchString(kind):
		a = w.numbers(kind)
	default:
		a.Unusable = notOctaveNumbers(kind)
		w.skipOther(kind, depth)
	}
	if w.file.admits(at) {
		w.file.add(at, a)
	}
}

func (w octaveWalk) nameAndType() (name, kind string) {
	w.text.SkipToVariable()
	name = w.text.Keyword("name")
	return name, strings.TrimPrefix(w.text.Keyword("type"), "global ")
}

// shape reads the sizes. A matrix whose rows and columns are given apart has its values row by row.
func (w octaveWalk) shape() (shape []int, isByRows bool) {
	if w.text.HasKeyword("rows") {
		shape = []int{w.text.Count("rows"), w.text.Count("columns")}
		isByRows = true
	} else {
		for range min(w.text.Count("ndims"), MaxAxes+1) {
			shape = append(shape, w.text.ParseCount(string(w.text.Word())))
		}
	}
	if err := checkShape(shape); err != nil {
		w.text.Fail(err)
		return []int{0}, false
	}
	return shape, isByRows
}

func (w octaveWalk) cells(placeOf func(index int, shape []int) *place, depth int) {
	shape, _ := w.shape() // cells always follow the first axis fastest
	for i := 0; i < sizeOf(shape) && w.text.Err == nil; i++ {
		w.variable(func(string) *place { return placeOf(i, shape) }, depth+1)
	}
}

// fields reads a struct. In a struct array, each field is a cell array that holds it for every element.
func (w octaveWalk) fields(at *place, isArray bool, depth int) {
	if w.text.HasKeyword("ndims") {
		w.shape()
	}
	only := at.structElement(0, []int{1, 1})
	elements := structElements{of: at}
	count := w.text.Count("length")
	for i := 0; i < count && w.text.Err == nil; i++ {
		if !isArray {
			w.variable(only.structField, depth+1)
			continue
		}
		name, kind := w.nameAndType()
		if kind != "cell" {
			w.text.Failf("a field of a struct array is a %.40q, but must be a cell", kind)
		}
		w.cells(elements.field(name), depth)
	}
}

var octaveNumbers = regexp.MustCompile(`^(null_matrix|((float )?(complex )?|u?int(8|16|32|64) )(scalar|matrix))$`)

// numbers counts an array's values, so that a false size is found before a caller allocates for it.
func (w octaveWalk) numbers(kind string) Array {
	a := Array{Shape: []int{1, 1}, Fortran: true, Complex: strings.Contains(kind, "complex"), Type: kind}
	if strings.HasSuffix(kind, "matrix") {
		var isByRows bool
		a.Shape, isByRows = w.shape()
		a.Fortran = !isByRows
	}
	start := w.text.Offset
	line := w.text.Line
	count := 0
	for len(w.text.Word()) > 0 {
		count++
	}
	if count != a.Size() {
		w.text.Failf("%s ends after %d values; the file is truncated or damaged", a, count)
	}
	shape := a.storedShape()
	a.read = func(ctx context.Context, box slab.Box, sink Sink) error {
		return octave.NewText(ctx, w.source, start, line).ReadValues(box.Runs(shape), a.Complex, sink)
	}
	return a
}

func isOctaveRange(kind string) bool { return kind == "range" || kind == "double_range" }

func notOctaveNumbers(kind string) error {
	return fmt.Errorf("%w but an Octave %.40s", ErrNotNumbers, kind)
}

// evenSteps returns a range, such as times that were made by 0:step:last.
func evenSteps(base, limit, step float64) Array {
	const rounding = 1e-9     // in steps, by which the last value may pass the limit
	const mostSteps = 1 << 26 // nothing in the file backs the count
	count := math.Floor((limit-base)/step+rounding) + 1
	if math.IsNaN(count) || count > mostSteps {
		return Array{Unusable: fmt.Errorf("%w but a range of over %d steps", ErrNotNumbers, mostSteps)}
	}
	shape := []int{1, int(max(count, 0))}
	read := func(ctx context.Context, box slab.Box, sink Sink) error {
		var value [1]float64
		for index := range box.Indices() {
			value[0] = base + float64(index[1])*step
			sink(false, index[1], value[:])
		}
		return ctx.Err()
	}
	return Array{Shape: shape, Type: "range", read: read}
}

// skipOther passes over what could be mistaken for the next variable: a string's lines, and the variables
// inside an object or a function handle.
func (w octaveWalk) skipOther(kind string, depth int) {
	switch {
	case strings.HasSuffix(kind, "string") && w.text.HasKeyword("elements"):
		for i := w.text.Count("elements"); i > 0 && w.text.Err == nil; i-- {
			w.text.SkipBytes(w.text.Count("length"))
		}
	case kind == "class" || kind == "function handle":
		for w.text.Err == nil && w.text.SkipSpace() && !w.text.HasKeyword("name") && !w.text.HasKeyword("length") {
			w.text.SkipLine()
		}
		if !w.text.HasKeyword("length") {
			return
		}
		var top *place
		w.file = &File{} // a list that nobody sees
		for i := w.text.Count("length"); i > 0 && w.text.Err == nil; i-- {
			w.variable(top.member, depth+1)
		}
	}
}
