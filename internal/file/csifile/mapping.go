package csifile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/panel"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// mapping says where each element of an array goes in a block of tensors, [link][time][subcarrier][row][column].
// A link is one polarisation of the panel, as one receive antenna sees it. Paths take the place of subcarriers.
type mapping struct {
	axes  axisList
	panel panel.Panel
	band  band
	// time and tones are the samples, and the places in the band, that are taken.
	time, tones slab.Span
	// flipped is true if the array's rows run from the top.
	flipped bool
}

func newMapping(axes axisList, b band, v variable, o Options) (m mapping, err error) {
	switch {
	case !v.isComplex() && !axes.has(partsAxis):
		return m, v.realOnly()
	case len(v.parts) == 2 && axes.has(partsAxis):
		return m, errors.New("--var RE,IM and c in --axes both give the imaginary part; keep one")
	}
	m = mapping{axes: axes, band: b, flipped: o.FirstRow == "top"}
	if !o.All {
		m.axes, err = axes.onlyLink(v)
		if err != nil {
			return m, err
		}
	}
	if axes.has(antennaAxis) {
		m.panel, err = panel.OfFlatAxis(axes.length(antennaAxis), o.forPanel())
	} else {
		m.panel, err = panel.OfAxes(axes.length(rowAxis), axes.length(colAxis), o.forPanel())
	}
	if err != nil {
		return m, fmt.Errorf("in %s, %w", v, err)
	}
	m.time, err = parseRange("--time-range", o.TimeRange, axes.length(timeAxis))
	if err != nil {
		return m, err
	}
	m.tones, err = parseRange("--subcarrier-range", o.SubcarrierRange, b.size)
	return m, err
}

func (m mapping) antennas() int { return m.panel.Rows * m.panel.Cols }

func (m mapping) sampleSize() int {
	if m.axes.has(pathAxis) {
		return m.axes.length(pathAxis) * m.antennas()
	}
	return m.tones.Len() * m.antennas()
}

func (m mapping) linkSize() int { return m.time.Len() * m.sampleSize() }

// linksAfter returns how many links there are for each index along the axes up to k.
func (m mapping) linksAfter(k int) int {
	links := m.panel.PolsTaken()
	for _, x := range m.axes[k+1:] {
		if x.letter == linkAxis {
			links *= x.length
		}
	}
	return links
}

func (m mapping) links() int { return m.linksAfter(-1) }

// skipped is so far below 0 that any sum of offsets with it is too.
const skipped = math.MinInt / (2 * arrayfile.MaxAxes)

// offset returns what index i along axis k adds to an element's place among the block's floats, or skipped.
func (m *mapping) offset(k, i int) int {
	wanted := true
	entries := 0
	switch x := m.axes[k]; x.letter {
	case partsAxis:
		return i
	case timeAxis:
		wanted = m.time.Has(i)
		entries = (i - m.time.From) * m.sampleSize()
	case subcarrierAxis:
		if m.band.places != nil {
			i = m.band.places[i]
		}
		wanted = m.tones.Has(i)
		entries = (i - m.tones.From) * m.antennas()
	case pathAxis:
		entries = i * m.antennas()
	case rowAxis:
		entries = m.antenna(i, 0)
	case colAxis:
		entries = i
	case antennaAxis:
		row, col, pol := m.panel.Element(i)
		entries = m.antenna(row, col)
		if m.panel.Pol == panel.EveryPol {
			entries += pol * m.linkSize()
		} else {
			wanted = pol == m.panel.Pol
		}
	case linkAxis:
		entries = i * m.linksAfter(k) * m.linkSize()
	default:
		wanted = i == x.pick
	}
	if !wanted {
		return skipped
	}
	return 2 * entries
}

// antenna returns the tensor's index of the element at one of the array's rows and columns.
func (m *mapping) antenna(row, col int) int {
	if m.flipped {
		row = m.panel.Rows - 1 - row
	}
	return row*m.panel.Cols + col
}

// box returns a part of the array that holds all that is taken.
func (m mapping) box() slab.Box {
	box := make(slab.Box, len(m.axes))
	for k, x := range m.axes {
		switch {
		case x.letter == timeAxis:
			box[k] = m.time
		case x.letter == subcarrierAxis && m.band.places == nil:
			box[k] = m.tones
		case x.letter == pickedAxis:
			box[k] = slab.Span{From: x.pick, To: x.pick + 1}
		default:
			box[k] = slab.Span{To: x.length}
		}
	}
	return box
}

// scatter streams an array into a block's floats.
func (m mapping) scatter(ctx context.Context, a arrayfile.Array, floats []float64) error {
	rank := len(a.Shape) // any further axes are MATLAB's trailing ones
	fastestFirst := make([]int, rank)
	for k := range fastestFirst {
		fastestFirst[k] = k
	}
	if !a.Fortran {
		slices.Reverse(fastestFirst)
	}
	index := make([]int, rank)
	offsets := make([]int, rank)
	return a.ReadBox(ctx, m.box()[:rank], func(imaginary bool, first int, values []float64) {
		at := 0
		if imaginary {
			at = 1
		}
		for _, k := range fastestFirst {
			index[k] = first % a.Shape[k]
			first /= a.Shape[k]
			offsets[k] = m.offset(k, index[k])
			at += offsets[k]
		}
		for _, value := range values {
			if at >= 0 {
				floats[at] = value
			}
			for _, k := range fastestFirst {
				index[k]++
				if index[k] == a.Shape[k] {
					index[k] = 0
				}
				next := m.offset(k, index[k])
				at += next - offsets[k]
				offsets[k] = next
				if index[k] != 0 {
					break
				}
			}
		}
	})
}

// indexOf returns the array's index of an entry of the block.
func (m mapping) indexOf(entry int) []int {
	for index := range m.box().Indices() {
		at := 0
		for k, i := range index {
			at += m.offset(k, i)
		}
		if at == 2*entry {
			return index
		}
	}
	return make([]int, len(m.axes))
}

// gather is the reverse of scatter. It returns the elements that were taken, in the array's own order.
func (m mapping) gather(floats []float64) arrayfile.Variable {
	out := arrayfile.Variable{Name: tensorName, Complex: !m.axes.has(partsAxis)}
	offsets := make([][]int, len(m.axes))
	for k, span := range m.box() {
		for i := span.From; i < span.To; i++ {
			if offset := m.offset(k, i); offset != skipped {
				offsets[k] = append(offsets[k], offset)
			}
		}
		out.Shape = append(out.Shape, len(offsets[k]))
	}
	for index := range slab.Whole(out.Shape).Indices() {
		at := 0
		for k, i := range index {
			at += offsets[k][i]
		}
		if out.Complex {
			out.Data = append(out.Data, complex(floats[at], floats[at+1]))
		} else {
			out.Data = append(out.Data, complex(floats[at], 0))
		}
	}
	return out
}

// emptyLinks returns the links in the block's order, with only their Name and Flags.
func (m mapping) emptyLinks() (links []Link) {
	var box slab.Box
	for _, x := range m.axes {
		span := slab.Span{From: x.pick, To: x.pick + 1}
		if x.letter == linkAxis {
			span.To = x.length
		}
		box = append(box, span)
	}
	axes, _ := m.axes.withFirstLink()
	for index := range box.Indices() {
		var places []string
		for k := range axes {
			axes[k].pick = index[k]
			if box[k].Len() > 1 {
				places = append(places, fmt.Sprint("rx", index[k]))
			}
		}
		for pol := range m.panel.PolsTaken() {
			written := "--axes " + axes.String()
			if m.panel.Pols > 1 {
				written += fmt.Sprint(" --pol ", max(pol, m.panel.Pol))
			}
			name := slices.Clip(places)
			if m.panel.PolsTaken() > 1 {
				name = append(name, fmt.Sprint("pol", pol))
			}
			links = append(links, Link{Name: strings.Join(name, " "), Flags: written})
		}
	}
	return links
}
