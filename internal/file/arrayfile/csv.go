package arrayfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/csvtable"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// csvFormat is a table with a row for each entry: its index along each axis, and its real and imaginary part.
// Or it is a matrix of complex numbers.
type csvFormat struct{}

const (
	mostCSVBytes = 512 << 20
	// csvMemoryPerByte is the memory that a table of short rows takes while it is read, over its size.
	csvMemoryPerByte = 8
	// mostAbsentPerRow keeps a mistyped index from making a huge array of nothing. A comb of pilots stays under it.
	mostAbsentPerRow = 16
)

// The columns of entrySchema. Those of the indices come first, in the order of the array's axes.
const (
	timeIndex = iota
	subcarrierIndex
	rowIndex
	colIndex
	antennaIndex
	realColumn
	imagColumn
)

// csvAxes names the columns of the indices.
const csvAxes = "tfvha"

const allowedIndex = "an index, counted from 0 or 1"

func indexColumn(name string, aliases ...string) csvtable.Column {
	return csvtable.Column{
		Name: name, Aliases: aliases, Optional: true, Units: []string{"index"}, Allowed: allowedIndex,
	}
}

func valueColumn(name string, aliases ...string) csvtable.Column {
	return csvtable.Column{Name: name, Aliases: aliases, Units: []string{"linear", "au"}, Allowed: "linear"}
}

var entrySchema = csvtable.Schema{
	Columns: []csvtable.Column{
		indexColumn("t", "time", "sample"),
		indexColumn("f", "subcarrier", "tone"),
		indexColumn("v", "row"),
		indexColumn("h", "col", "column"),
		indexColumn("a", "antenna"),
		valueColumn("re", "real"),
		valueColumn("im", "imag", "imaginary"),
	},
	Header:       "t,f,v,h,re,im",
	OneRow:       "an entry",
	LeastNumbers: 3,
}

func (csvFormat) recognises(head []byte) bool {
	_, err := text.Decode(head)
	return err == nil
}

// entry is a row of the table.
type entry struct {
	index [len(csvAxes)]int32
	line  int32
	value complex128
}

func (csvFormat) list(ctx context.Context, r *io.SectionReader, f *File) error {
	f.Format = "CSV"
	content, err := readText(r)
	if err != nil {
		return err
	}
	table, err := csvtable.Open(content, entrySchema)
	if err != nil && csvtable.IsMatrix(content) {
		return listMatrix(ctx, content, f)
	}
	if err != nil {
		return fmt.Errorf("as CSV with a row for each entry, %w", err)
	}
	if table.Has(antennaIndex) && (table.Has(rowIndex) || table.Has(colIndex)) {
		return errors.New("the header has both a and v or h, but a stands for all the antennas")
	}
	var entries []entry
	for row, err := range table.Rows() {
		if err != nil {
			return err
		}
		e, err := readEntry(table, row)
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		entries = append(entries, e)
	}
	if err := table.CheckPoints(); err != nil {
		return err
	}
	grid, err := newEntryGrid(table, entries)
	if err != nil {
		return err
	}
	values, err := grid.fill(entries, f)
	if err != nil {
		return err
	}
	grid.describe(f)
	f.add(nil, grid.array(values))
	return nil
}

func listMatrix(ctx context.Context, content string, f *File) error {
	m, err := csvtable.ReadMatrix(ctx, content)
	if err != nil {
		return fmt.Errorf("as a CSV matrix of complex numbers, %w", err)
	}
	f.FromMatlab = m.IsMatlabs
	f.add(nil, inMemory(m.Values, len(m.Values)/m.Cols, m.Cols))
	return nil
}

func readText(r *io.SectionReader) (string, error) {
	if r.Size() > mostCSVBytes {
		return "", fmt.Errorf("it is over the limit of %d MiB for a CSV file; save it as .npy", mostCSVBytes>>20)
	}
	if err := memory.Check("reading the CSV file", csvMemoryPerByte*r.Size()); err != nil {
		return "", err
	}
	data := make([]byte, r.Size())
	if _, err := r.ReadAt(data, 0); err != nil {
		return "", err
	}
	return text.Decode(data)
}

func readEntry(table *csvtable.Table, row csvtable.Row) (e entry, err error) {
	e.line = int32(row.Line)
	for k := range e.index {
		if !table.Has(k) {
			continue
		}
		cell := table.Cell(row, k)
		index, err := table.Number(cell)
		if err != nil {
			return e, err
		}
		if index < 0 || index >= math.MaxInt32 || index != math.Trunc(index) {
			return e, cell.MustBe(allowedIndex)
		}
		e.index[k] = int32(index)
	}
	re, err := table.NumberOrNaN(table.Cell(row, realColumn))
	if err != nil {
		return e, err
	}
	im, err := table.NumberOrNaN(table.Cell(row, imagColumn))
	e.value = complex(re, im)
	return e, err
}

// entryGrid is the array that a table's indices span. It has all of csvAxes.
type entryGrid struct {
	table         *csvtable.Table
	first, length []int
}

func newEntryGrid(table *csvtable.Table, entries []entry) (entryGrid, error) {
	g := entryGrid{table: table}
	size := 1.0
	for k, name := range csvAxes {
		byIndex := func(a, b entry) int { return int(a.index[k] - b.index[k]) }
		lowest := slices.MinFunc(entries, byIndex)
		first := int(lowest.index[k])
		last := int(slices.MaxFunc(entries, byIndex).index[k])
		if first > 1 {
			return g, fmt.Errorf("the lowest %c is %d, on line %d, but it must be %s",
				name, first, lowest.line, allowedIndex)
		}
		g.first = append(g.first, first)
		g.length = append(g.length, last-first+1)
		size *= float64(g.length[k])
	}
	if size > mostAbsentPerRow*float64(len(entries)) {
		return g, fmt.Errorf("its indices run up to %s, which makes %.0f entries, but it has only %d rows; "+
			"each must be %s", g.name(func(k int) int { return g.length[k] - 1 }), size, len(entries), allowedIndex)
	}
	const bytesPerEntry = 16 + 4 // the value and its line
	return g, memory.Check("reading the CSV file", bytesPerEntry*int64(size))
}

// name writes an index, given from 0, as the table has it.
func (g entryGrid) name(index func(k int) int) string {
	var words []string
	for k, name := range csvAxes {
		if g.table.Has(k) {
			words = append(words, fmt.Sprintf("%c=%d", name, g.first[k]+index(k)))
		}
	}
	if len(words) == 0 {
		return "the one entry"
	}
	return strings.Join(words, ", ")
}

// fill puts each entry in its place. One that has no row is NaN.
func (g entryGrid) fill(entries []entry, f *File) ([]complex128, error) {
	strides := slab.Strides(g.length)
	nameAt := func(at int) string { return g.name(func(k int) int { return at / strides[k] % g.length[k] }) }
	values := slices.Repeat([]complex128{complex(math.NaN(), math.NaN())}, sizeOf(g.length))
	lines := make([]int32, len(values))
	for _, e := range entries {
		at := 0
		for k, i := range e.index {
			at += (int(i) - g.first[k]) * strides[k]
		}
		if lines[at] != 0 {
			return nil, fmt.Errorf("lines %d and %d both give %s, but each entry must have one row; %s",
				lines[at], e.line, nameAt(at), g.adviceOnRepeats())
		}
		values[at] = e.value
		lines[at] = e.line
	}
	if absent := len(values) - len(entries); absent > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("The table has no row for %d of its %d entries, "+
			"the first being %s.", absent, len(values), nameAt(slices.Index(lines, 0))))
	}
	return values, nil
}

func (g entryGrid) adviceOnRepeats() string {
	if others := g.table.OtherNames(); len(others) > 0 {
		return fmt.Sprintf("if %s tells them apart, name it t, f, v or h, or keep the rows of one value",
			csvtable.QuoteNames(others))
	}
	return "give a column for each of t, f, v and h that has several values"
}

// gridLikeName matches a column that would change the result if it were read.
var gridLikeName = regexp.MustCompile(`(?i)time|stamp|freq|hz|(_s|\(s\))$`)

func (g entryGrid) describe(f *File) {
	var counted []string
	for k, name := range csvAxes {
		if g.table.Has(k) {
			counted = append(counted, fmt.Sprintf("%c from %d", name, g.first[k]))
		}
	}
	f.Notes = append(f.Notes, "a row for each entry, counting "+strings.Join(counted, ", "))
	others := g.table.OtherNames()
	if len(others) > 0 {
		f.Notes = append(f.Notes, "columns not used: "+csvtable.QuoteNames(others))
	}
	others = slices.DeleteFunc(others, func(name string) bool { return !gridLikeName.MatchString(name) })
	if len(others) > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("The table's %s is not used; give the grid with --interval or "+
			"--times, --spacing and --carrier.", csvtable.QuoteNames(others)))
	}
}

func (g entryGrid) array(values []complex128) Array {
	a := inMemory(values, g.length[:antennaIndex]...)
	a.Axes = "t,f,v,h"
	if g.table.Has(antennaIndex) {
		a.Shape = []int{g.length[timeIndex], g.length[subcarrierIndex], g.length[antennaIndex]}
		a.Axes = "t,f,a"
	}
	return a
}

func inMemory(values []complex128, shape ...int) Array {
	a := Array{Shape: shape, Complex: true, Type: "complex128"}
	a.read = func(ctx context.Context, _ slab.Box, sink Sink) error {
		const perRun = 1 << 12
		var res, ims [perRun]float64
		for first := 0; first < len(values); first += perRun {
			run := values[first:min(first+perRun, len(values))]
			for i, z := range run {
				res[i], ims[i] = real(z), imag(z)
			}
			sink(false, first, res[:len(run)])
			sink(true, first, ims[:len(run)])
		}
		return ctx.Err()
	}
	return a
}
