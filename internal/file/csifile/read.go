// Package csifile turns the arrays of a user's file into a CSI tensor, and writes tensors back.
package csifile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Data is a file's CSI.
type Data struct {
	// Tensor's grid has the spacings that Read was given, unless the file states its own.
	Tensor *csi.Tensor
	// Scale is the file's values over the tensor's. It is 1 unless their squares would overflow or vanish.
	Scale float64
	// Stated is true if the file gave its grid, and Truth holds its paths if it gave those.
	Stated bool
	Truth  []csi.Path
	// Flipped is true if the file's rows run from the top, and the tensor's are reversed.
	Flipped  bool
	Reading  []string // how the file was read, a line for each decision
	Warnings []string
}

// Read loads CSI, in no more memory than the tensor's own. spacings gives the grid's physical quantities.
func Read(ctx context.Context, path string, o Options, spacings csi.Grid) (*Data, error) {
	d, err := read(ctx, path, o, spacings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func read(ctx context.Context, path string, o Options, g csi.Grid) (*Data, error) {
	file, err := arrayfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	own, err := readOwn(ctx, path, file, g)
	if err != nil {
		return nil, err
	}
	if own != nil && (o.Var == "" || o.Var == tensorName) && o.Axes == "" && o.Layout == "" {
		o.Axes, g = "t,f,v,h", own.grid
		if file.Format != "npy" {
			o.Var = tensorName
		}
	} else if own != nil {
		g = own.grid
	}
	if o, err = o.withLayout(); err != nil {
		return nil, err
	}
	arrays, err := choose(file, o.Var)
	if err != nil {
		return nil, err
	}
	if own != nil && own.companion != "" {
		if err := own.checkCompanion(ctx, arrays[0]); err != nil {
			return nil, err
		}
	}
	m, err := newMapping(arrays, o, file.Format == "MAT", g)
	if err != nil {
		return nil, err
	}
	d := &Data{Tensor: &csi.Tensor{Grid: m.grid, Data: make([]complex128, m.grid.Samples*m.grid.SampleSize())}, Stated: own != nil, Flipped: o.FirstRow == "top"}
	for i, a := range arrays {
		if err := m.scatter(ctx, a, i == 1, linalg.Floats(d.Tensor.Data)); err != nil {
			return nil, err
		}
	}
	asWritten := formatAxes(m.axes) == "t,f,v,h" && len(d.Tensor.Data) == arrays[0].Size() && !d.Flipped && m.grid.CentreHz == 0
	if own != nil && asWritten && own.describes(linalg.Energy(d.Tensor.Data)) { // an edited tensor keeps only its grid
		d.Truth = own.paths
	}
	if d.Scale, err = normalise(d.Tensor); err != nil {
		return nil, err
	}
	d.Reading, d.Warnings = m.describe(file.Format, arrays, o), inspect(d.Tensor, m.time.from, m.tones.from)
	if own != nil && own.companion != "" {
		d.Reading = append(d.Reading, "grid from "+own.companion)
	}
	return d, nil
}

// choose returns the array, or the two that hold its real and imaginary parts.
func choose(file *arrayfile.File, names string) (arrays []arrayfile.Array, err error) {
	var listed []string
	for _, a := range file.Arrays {
		if a.Unusable == nil {
			listed = append(listed, a.String())
		} else {
			listed = append(listed, fmt.Sprintf("%.64s (unusable: %v)", a.Name, a.Unusable))
		}
		// A broken array counts, since it may be the one that was meant. Scalars, text and the like do not.
		if names == "" && (len(file.Arrays) == 1 || a.Unusable == nil && a.Size() > 1 || a.Unusable != nil && !errors.Is(a.Unusable, arrayfile.ErrNotNumbers)) {
			arrays = append(arrays, a)
		}
	}
	const mostListed = 12
	list := strings.Join(listed[:min(len(listed), mostListed)], "; ")
	if names == "" && len(arrays) == 0 {
		return nil, fmt.Errorf("it holds no numeric array. %s", list)
	} else if names == "" && len(arrays) > 1 {
		return nil, fmt.Errorf("it holds %d arrays; choose with --var NAME, or --var RE,IM for two parts. They are %s", len(listed), list)
	}
	whole := slices.ContainsFunc(file.Arrays, func(a arrayfile.Array) bool { return a.Name == names }) // a name in a .npz may have a comma
	for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r == ',' && !whole }) {
		i := slices.IndexFunc(file.Arrays, func(a arrayfile.Array) bool { return a.Name == strings.TrimSpace(name) })
		if i < 0 {
			return nil, fmt.Errorf("it has no variable %.64q; it holds %s", name, list)
		}
		arrays = append(arrays, file.Arrays[i])
	}
	for _, a := range arrays {
		if a.Unusable != nil {
			return nil, fmt.Errorf("variable %.64q: %w", a.Name, a.Unusable)
		} else if a.Size() == 0 {
			return nil, fmt.Errorf("%s is empty", a)
		}
	}
	if n := len(arrays); n == 0 || n > 2 || n == 2 && (arrays[0].Name == arrays[1].Name || arrays[0].Complex || arrays[1].Complex || !slices.Equal(arrays[0].Shape, arrays[1].Shape)) {
		return nil, fmt.Errorf("--var must name one array, or two different real ones of one shape; the file holds %s", list)
	}
	return arrays, nil
}

// mapping says where each element of an array goes in the tensor.
type mapping struct {
	axes        []axis
	panel       panel
	time, tones interval
	flipped     bool
	grid        csi.Grid
}

func newMapping(arrays []arrayfile.Array, o Options, matlab bool, g csi.Grid) (m mapping, err error) {
	a := arrays[0]
	realOnly := fmt.Errorf("%s is real only, and without phase there is nothing to predict; name a re/im axis with c in --axes, or two variables with --var RE,IM", a)
	if !a.Complex && len(arrays) == 1 && !slices.Contains(a.Shape, 2) {
		return m, realOnly
	}
	if o.Axes == "" {
		return m, fmt.Errorf("it holds %s; add --layout, or --axes with each axis as %s, such as --axes t,f,v,h", a, axesHelp)
	}
	if m.axes, err = fitAxes(o.Axes, a, matlab); err != nil {
		return m, err
	}
	if split := lengthOf(m.axes, 'c') != absent; !a.Complex && len(arrays) == 1 && !split {
		return m, realOnly
	} else if split && len(arrays) == 2 {
		return m, errors.New("--var RE,IM and c in --axes both give the imaginary part; keep one")
	}
	if m.panel, err = findPanel(m.axes, o); err != nil {
		return m, fmt.Errorf("in %s, %w", a, err)
	}
	subcarriers := max(1, lengthOf(m.axes, 'f'))
	if m.time, err = parseRange("--time-range", o.TimeRange, max(1, lengthOf(m.axes, 't'))); err != nil {
		return m, err
	}
	if m.tones, err = parseRange("--subcarrier-range", o.SubcarrierRange, subcarriers); err != nil {
		return m, err
	}
	g.Samples, g.Subcarriers, g.Rows, g.Cols = m.time.to-m.time.from, m.tones.to-m.tones.from, m.panel.rows, m.panel.cols
	g.CentreHz = (float64(m.tones.from+m.tones.to-1)/2 - o.carrierIndex(subcarriers)) * g.SpacingHz
	m.grid, m.flipped = g, o.FirstRow == "top"
	if err := g.Validate(); err != nil {
		return m, fmt.Errorf("%w; check --axes, or take a part with --time-range or --subcarrier-range", err)
	}
	return m, nil
}

// skipped is so far below 0 that any sum with it is too.
const skipped = math.MinInt64 / (2 * arrayfile.MaxAxes)

// offset returns what an index along an axis adds to an element's place among the tensor's floats.
func (m mapping) offset(x axis, i int) int64 {
	wanted, entries := true, 0
	switch x.letter {
	case 'c':
		return int64(i)
	case 't':
		wanted, entries = i >= m.time.from && i < m.time.to, (i-m.time.from)*m.grid.SampleSize()
	case 'f':
		wanted, entries = i >= m.tones.from && i < m.tones.to, (i-m.tones.from)*m.grid.Antennas()
	case 'h':
		entries = i
	case 'v', 'a':
		row, col := i, 0
		if x.letter == 'a' {
			row, col, wanted = m.panel.element(i)
		}
		if m.flipped {
			row = m.grid.Rows - 1 - row
		}
		entries = row*m.grid.Cols + col
	default:
		wanted = i == x.pick
	}
	if !wanted {
		return skipped
	}
	return 2 * int64(entries)
}

// scatter streams an array into the tensor. It stops at the first value taken that is not finite.
func (m mapping) scatter(ctx context.Context, a arrayfile.Array, allImaginary bool, floats []float64) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	fastest := make([]int, len(m.axes)) // the axes, by how fast they change in the file
	for i := range fastest {
		if fastest[i] = i; !a.Fortran {
			fastest[i] = len(fastest) - 1 - i
		}
	}
	index, offsets := make([]int, len(m.axes)), make([]int64, len(m.axes))
	err := a.Read(ctx, func(imaginary bool, first int, values []float64) {
		var at int64
		if imaginary || allImaginary {
			at = 1
		}
		for _, k := range fastest {
			index[k], first = first%m.axes[k].length, first/m.axes[k].length
			offsets[k] = m.offset(m.axes[k], index[k])
			at += offsets[k]
		}
		for _, value := range values {
			if at >= 0 {
				if floats[at] = value; value-value != 0 {
					stop(m.notFinite(a, value, index, int(at/2)))
					return
				}
			}
			for _, k := range fastest {
				if index[k]++; index[k] == m.axes[k].length {
					index[k] = 0
				}
				next := m.offset(m.axes[k], index[k])
				if at, offsets[k] = at+next-offsets[k], next; index[k] != 0 {
					break
				}
			}
		}
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (m mapping) notFinite(a arrayfile.Array, value float64, index []int, entry int) error {
	g := m.grid
	return fmt.Errorf("the value at index %s, counting from 0, is %v (sample %d, subcarrier %d); CSI must be finite, so mend it or leave it out with a range",
		arrayfile.FormatShape(index[:len(a.Shape)]), value, m.time.from+entry/g.SampleSize(), m.tones.from+entry/g.Antennas()%g.Subcarriers)
}

func (m mapping) describe(format string, arrays []arrayfile.Array, o Options) []string {
	what := arrays[0].String()
	if len(arrays) == 2 {
		what = fmt.Sprintf("real %s and imaginary %s", arrays[0], arrays[1])
	}
	antennas := fmt.Sprintf("%d×%d panel (rows × columns), row 0 at the %s", m.grid.Rows, m.grid.Cols, o.FirstRow)
	if lengthOf(m.axes, 'a') != absent {
		antennas += fmt.Sprintf(", element order %s, polarisation %d of %d", m.panel.order, m.panel.pol, m.panel.pols)
	}
	return []string{
		fmt.Sprintf("%s file, %s, as axes %s", format, what, formatAxes(m.axes)),
		fmt.Sprintf("samples %d:%d, subcarriers %d:%d, with the carrier at subcarrier %g", m.time.from, m.time.to, m.tones.from, m.tones.to, o.carrierIndex(max(1, lengthOf(m.axes, 'f')))),
		antennas,
	}
}
