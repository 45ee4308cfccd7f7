package csifile

import (
	"context"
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
	m := d.mapping
	m.axes = axisList{
		{letter: subcarrierAxis, length: m.band.count()},
		{letter: rowAxis, length: m.panel.rows},
		{letter: colAxis, length: m.panel.cols},
	}
	return write(ctx, path, m.gather(d.inFilesScale(sample)))
}

// WriteLinks writes a sample for each link as H, in the axes, order and scale of d's file. The time axis and those
// that were picked have a length of 1, and subcarriers stand in the place of paths.
func (d *Data) WriteLinks(ctx context.Context, path string, samples [][]complex128) error {
	m := d.mapping
	m.time = slab.Span{To: 1}
	m.axes = slices.Clone(m.axes)
	if k := m.axes.index(pathAxis); k >= 0 {
		m.axes[k] = axis{letter: subcarrierAxis, length: m.band.count()}
	}
	var floats []float64
	for i, link := range d.Links {
		floats = append(floats, link.inFilesScale(samples[i])...)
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
