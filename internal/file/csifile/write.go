package csifile

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// WritePrediction writes one sample as H [subcarrier, row, column], in the scale of d's file and its order of
// subcarriers and rows.
func (d *Data) WritePrediction(ctx context.Context, path string, sample []complex128) error {
	h := d.stepsVariable(sample)
	h.Shape = h.Shape[1:]
	return write(ctx, path, h)
}

// WriteSteps is WritePrediction for any number of samples, as H [step, subcarrier, row, column].
func (d *Data) WriteSteps(ctx context.Context, path string, samples []complex128) error {
	return write(ctx, path, d.stepsVariable(samples))
}

func (d *Data) stepsVariable(samples []complex128) arrayfile.Variable {
	m := d.mapping
	m.time = slab.Span{To: len(samples) / d.Tensor.Grid.SampleSize()}
	m.axes = axisList{
		{letter: timeAxis, length: m.time.To},
		{letter: subcarrierAxis, length: m.band.count()},
		{letter: rowAxis, length: m.panel.Rows},
		{letter: colAxis, length: m.panel.Cols},
	}
	return m.gather(d.inFilesScale(samples))
}

// WriteLinks writes as many samples for each link as H, in the axes, order and scale of d's file. A link without any
// gets zeros. The axes that were picked have a length of 1, and subcarriers stand in the place of paths.
func (d *Data) WriteLinks(ctx context.Context, path string, samples [][]complex128) error {
	entries := len(slices.MaxFunc(samples, func(a, b []complex128) int { return len(a) - len(b) }))
	m := d.mapping
	m.time = slab.Span{To: entries / d.Tensor.Grid.SampleSize()}
	if m.time.To > 1 && !m.axes.has(timeAxis) {
		return errors.New("the input has no time axis to hold several steps; add t to --axes")
	}
	m.axes = slices.Clone(m.axes)
	if k := m.axes.index(pathAxis); k >= 0 {
		m.axes[k] = axis{letter: subcarrierAxis, length: m.band.count()}
	}
	floats := make([]float64, 2*entries*len(d.Links))
	for i, link := range d.Links {
		copy(floats[2*entries*i:], link.inFilesScale(samples[i]))
	}
	h := m.gather(floats)
	for len(h.Shape) > d.rank && h.Shape[len(h.Shape)-1] == 1 {
		h.Shape = h.Shape[:len(h.Shape)-1]
	}
	return write(ctx, path, h)
}

func (l Link) inFilesScale(sample []complex128) []float64 {
	floats := slices.Clone(linalg.Floats(sample))
	linalg.Scale(l.Scale, floats)
	return floats
}

func write(ctx context.Context, path string, h arrayfile.Variable) error {
	return atomicfile.WriteAll(ctx, true, output(path, []arrayfile.Variable{h}))
}

// output is a file of variables, in the format that its name ends in.
func output(path string, variables []arrayfile.Variable) atomicfile.File {
	return atomicfile.File{Path: path, Write: func(w io.Writer) error {
		writer, err := arrayfile.Writer(path)
		if err != nil {
			return err
		}
		return writer(w, variables)
	}}
}
