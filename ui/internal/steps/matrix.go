package steps

import (
	"fmt"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// This file has the stages from the data to its subspace.

func (f focus) dataPage() page {
	w := f.words()
	read := fmt.Sprintf("Algorithm 1 reads the last sample: %s", report.Count(f.Shape[longAxis], "subcarrier"))
	if f.overTime {
		read = fmt.Sprintf("Algorithm 2 reads the middle subcarrier: %s", report.Count(f.Shape[longAxis], "sample"))
	}
	second := f.realPart()
	if f.grid.Antennas() > 1 {
		read += fmt.Sprintf(" at %d×%d antennas", f.grid.Rows, f.grid.Cols)
		second = f.panel()
	}
	return page{
		band:   f.strip(),
		charts: []chart.Chart{f.windowInPlane(), second},
		sentences: []string{
			read + ".",
			fmt.Sprintf("From one %s to the next, each path turns by an angle of its own, and the data is their sum (10).", w.step),
			fmt.Sprintf("A window of %s = %d slides along, and has %s.", w.size, f.Window[f.axis], report.Count(f.places(), "place")),
			"To find the paths is to find those angles.",
		},
		try: fmt.Sprintf("Try %s for the window's length, and Paths: one alone runs in a circle.", w.size),
	}
}

// strip is the data along the axis, with the window on it.
func (f focus) strip() *chart.Chart {
	step := f.words().step
	at := func(_, col int) complex128 { return f.entry(col) }
	strip := phases("data", 1, f.Shape[f.axis], at, "Phase (deg) at each "+step+", and the window", "Phase at each "+step)
	strip.Tiles.Outlined = screen.Rect{X: f.place, W: f.Window[f.axis], H: 1}
	return &strip
}

// windowInPlane joins the window's first entries in the complex plane.
func (f focus) windowInPlane() chart.Chart {
	const mostJoined, mostOthers = 6, 32 // more make a scribble
	var joined, all []complex128
	var labels []string
	for step := range f.Shape[f.axis] {
		z := f.entry(step)
		all = append(all, z)
		if step >= f.place && len(joined) < min(mostJoined, f.Window[f.axis]) {
			joined = append(joined, z)
			labels = append(labels, strconv.Itoa(step+1))
		}
	}
	if len(all) > mostOthers {
		all = joined
	}
	c := plane("plane", all, "The window in the complex plane", "As complex numbers")
	window := marks("window", chart.Marks, screen.Accent, joined...)
	window.Labels = labels
	if len(joined) < f.Window[f.axis] {
		window.Name = fmt.Sprintf("window's first %d", len(joined))
	}
	c.Series = []chart.Series{origin, stroke(screen.Accent.Faded(), joined...)}
	if len(all) > len(joined) {
		c.Series = append(c.Series, marks("others", chart.Dots, screen.Plain, all...))
	}
	c.Series = append(c.Series, window)
	return c
}

var origin = chart.Series{Kind: chart.Marks, Glyph: '+', Style: screen.Dim, X: []float64{0}, Y: []float64{0}, Guide: true}

func (f focus) realPart() chart.Chart {
	all := chart.Series{Name: "data", Kind: chart.Line, Style: screen.Dim}
	window := chart.Series{Name: "window", Kind: chart.Marks, Style: screen.Accent}
	for step := range f.Shape[f.axis] {
		all.Add(float64(step+1), real(f.entry(step)))
		if step >= f.place && step < f.place+f.Window[f.axis] {
			window.Add(float64(step+1), real(f.entry(step)))
		}
	}
	c := chart.Chart{Name: "wave", Titles: []string{"Real part at each " + f.words().step, "Real part"}}
	c.Series = []chart.Series{all, window}
	c.X = chart.Fit(f.words().step, all.X)
	c.X.Whole = true
	c.Y = chart.Fit("Real part", all.Y)
	return c
}

// panel is the antennas, with the window on them.
func (f focus) panel() chart.Chart {
	var corner [3]int
	corner[f.axis] = f.place
	rows, cols := f.Shape[rowAxis], f.Shape[colAxis]
	at := func(row, col int) complex128 { return f.Data[(corner[longAxis]*rows+row)*cols+col] }
	window := fmt.Sprintf("R×L = %d×%d", f.Window[rowAxis], f.Window[colAxis])
	c := phases("panel", rows, cols, at, "Phase on the panel, and the window "+window, "Panel, and "+window)
	c.Tiles.Outlined = screen.Rect{X: corner[colAxis], Y: corner[rowAxis], W: f.Window[colAxis], H: f.Window[rowAxis]}
	return c
}

// matrixPage shows the Hankel matrix along one axis, which is a part of the whole where there are several.
func (f focus) matrixPage() page {
	rows, cols := f.Window[f.axis], f.places()
	wholeRows, wholeCols := f.Window.Size(), 1
	for axis, length := range f.Shape {
		wholeCols *= length - f.Window[axis] + 1
	}
	wholeCols *= 1 + f.scenario.Room().FurtherPorts // their matrices stand side by side
	title := fmt.Sprintf("Hankel matrix, %d×%d", rows, cols)
	size := fmt.Sprintf("A mirrored copy makes it %d×%d, and real (40).", wholeRows, 2*wholeCols)
	if len(f.axes()) > 1 {
		title = fmt.Sprintf("Hankel matrix along the %ss, %d×%d", f.words().step, rows, cols)
		size = fmt.Sprintf("The windows on all the axes, and a mirrored copy (40), make it %d×%d.", wholeRows, 2*wholeCols)
	}
	at := func(row, col int) complex128 { return f.entry(row + col) }
	matrix := phases("matrix", rows, cols, at, title+": phases", title)
	matrix.Tiles.Outlined = screen.Rect{X: f.place, W: 1, H: rows}
	const hankel = "Each place of the window fills a column, so each anti-diagonal repeats one entry: a Hankel matrix (%d)."
	return page{
		band:   f.strip(),
		charts: []chart.Chart{matrix},
		sentences: []string{
			fmt.Sprintf(hankel, [2]int{35, 59}[f.algorithm()-1]),
			"With one path, each column is the one before, turned.",
			size,
			"With more paths, each column is a mix of the same few waves.",
		},
		try: fmt.Sprintf("Try %s for the shape, and Paths: one path makes even stripes.", f.words().size),
	}
}

func (f focus) svdPage() page {
	kept := len(f.Modes)
	above := 0
	for above < len(f.SingularDB) && f.SingularDB[above] > f.ThresholdDB {
		above++
	}
	count := fmt.Sprintf("The threshold (44) lets %s pass", report.Count(above, "singular value"))
	switch {
	case kept != above && f.pencil != f.first():
		count += fmt.Sprintf(", but Algorithm 1 has set the count at %d.", kept)
	case kept != above:
		count += fmt.Sprintf(", but the order or the window allows %d.", kept)
	case f.outcome.Estimate.UnusedPaths > 0:
		count += ": it was raised, as more paths predicted worse."
	case kept > 0:
		count += fmt.Sprintf(", with %.0f dB to spare.", f.SingularDB[kept-1]-f.ThresholdDB)
	default:
		count += "."
	}
	values := report.SingularValues(f.SingularDB, f.ThresholdDB, kept, screen.Series)
	values.Titles = []string{"Singular values (dB), from the " + f.along(longAxis).words().step + "s", "Singular values (dB)"}
	p := page{
		charts: []chart.Chart{values},
		sentences: []string{
			"Each path adds 1 to the rank of the matrix, and noise adds a floor.",
			count,
			"The left singular vectors that are kept, U, span the paths' waves.",
		},
		try: "Try a lower SNR: the floor rises, until the weakest path sinks into it.",
	}
	if kept > 0 {
		at := func(row, col int) complex128 { return f.Basis[col][f.axis][row] }
		basis := phases("subspace", f.Window[f.axis], kept, at, "U along the "+f.words().step+"s: phases", "U: phases")
		basis.Tiles.Cropped = true
		p.charts = append(p.charts, basis)
	}
	return p
}
