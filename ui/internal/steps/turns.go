package steps

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
)

// This file has the stages from the subspace to each path's turn per step.

func (f focus) shiftPage() page {
	w := f.words()
	parts := fmt.Sprintf("U1 is U without its last %s, and U2 without its first.", w.step)
	if f.Window[f.axis] == 1 {
		return f.unshiftedPage(parts)
	}
	wave := f.Modes[f.mode].Vector[f.axis]
	lower, upper := wave[:len(wave)-1], wave[1:]
	path := "Path " + strconv.Itoa(f.numbers[f.mode])

	at := func(row, col int) complex128 {
		return [3]complex128{lower[col], upper[col], upper[col] * cmplx.Conj(lower[col])}[row]
	}
	band := phases("shift", 3, len(lower), at, path+"'s wave: phase (deg) at each "+w.step, path+"'s wave: phases")
	band.Tiles.RowNames = []string{"in U1", "in U2", "turn"}
	band.Tiles.Cropped = true
	phase := band.Tiles.At
	band.Tiles.At = func(row, col int) float64 {
		if row == 2 { // a turn reads best with its sign
			return math.Remainder(phase(row, col), 360)
		}
		return phase(row, col)
	}

	cycles := f.Modes[f.mode].Cycles[f.axis]
	return page{
		band:   &band,
		charts: []chart.Chart{f.fan("U1", "In U1", lower), f.fan("U2", "In U2: turned by "+turnDeg(cycles), upper)},
		sentences: []string{
			parts,
			fmt.Sprintf("Least squares finds M in U1 M = U2 (%d), and its eigenvectors unmix U into the paths' waves.",
				w.shiftEquations[f.algorithm()-1]),
			fmt.Sprintf("%s's wave in U2 is the one in U1, turned by %s.", path, turnDeg(cycles)),
			"U2 - z U1 is the matrix pencil: it loses rank where z is a path's turn.",
		},
		try: fmt.Sprintf("Try a lower SNR to scatter the turns. %s = 1 leaves nothing to shift.", w.size),
	}
}

// fan draws a wave's first entries as numbered spokes, the first in the path's colour.
func (f focus) fan(name, title string, wave []complex128) chart.Chart {
	const mostSpokes = 3 // with more, the eye no longer sees one figure turn
	wave = wave[:min(mostSpokes, len(wave))]
	tips := marks("", chart.Marks, f.style(f.mode), wave...)
	radius := 0.0
	var spokes []chart.Series
	for i, z := range wave {
		radius = max(radius, cmplx.Abs(z))
		tips.Labels = append(tips.Labels, strconv.Itoa(i+1))
		spokes = append(spokes, stroke(screen.Dim.Faded(), 0, z))
	}
	spokes[0].Style = f.style(f.mode)
	c := plane(name, disc(radius), title)
	c.Series = append(spokes, arc(screen.Faint, 1, radius, radius), origin, tips)
	return c
}

// unshiftedPage is for a window of 1.
func (f focus) unshiftedPage(sentences ...string) page {
	w := f.words()
	reason := fmt.Sprintf("With %s = 1, dropping a %s leaves nothing, so every turn reads 0.", w.size, w.step)
	return emptyPage("No shift along the "+w.step+"s", reason, sentences...)
}

func onCircle(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

func (f focus) eigenvaluesPage() page {
	const opening = "The eigenvalues of M are the turns, one for each path."
	if f.Window[f.axis] == 1 {
		return f.unshiftedPage(opening)
	}
	w := f.words()
	cycles := f.Modes[f.mode].Cycles[f.axis]
	p := page{
		sentences: []string{opening, fmt.Sprintf("Path %d turns by %s per %s, which is %s of %s (%d).",
			f.numbers[f.mode], turnDeg(cycles), w.step, w.reading, f.reading(f.mode), w.readingEquation)},
		try: fmt.Sprintf("Try a lower SNR to scatter them, and a higher %s to wrap them.", w.toAlias),
	}
	if truly := f.unwrappedCycles(); math.Abs(truly-cycles) > 0.5 {
		const whole = "It truly turns by %s, which is the same point of the circle"
		if f.aliased() {
			p.sentences = append(p.sentences, fmt.Sprintf(whole+": it is aliased.", turnDeg(truly)))
		} else {
			p.sentences = append(p.sentences, fmt.Sprintf(whole+", as no delay is negative.", turnDeg(truly)))
		}
	}
	if len(f.axes()) > 1 {
		p.sentences = append(p.sentences, "Every axis has its M. They share their eigenvectors, which ties a path's turns together.")
	}
	p.sentences = append(p.sentences, "The paper solves for M in a real form (46), so each lies exactly on the unit circle.")
	for _, axis := range f.axes() {
		p.charts = append(p.charts, f.along(axis).eigenvalues())
	}
	p.charts[0].Focused = len(p.charts) > 1
	return p
}

// unwrappedCycles returns the focused mode's turn with the whole cycles that its true path has, if it has one.
func (f focus) unwrappedCycles() float64 {
	cycles := f.Modes[f.mode].Cycles[f.axis]
	if owner := f.owners[f.mode]; owner != linalg.Unassigned {
		cycles += math.Round(f.trueCycles[owner][f.axis] - cycles)
	}
	return cycles
}

// aliased reports that the focused mode's reading lacks whole cycles.
func (f focus) aliased() bool {
	cycles := f.Modes[f.mode].Cycles[f.axis]
	if f.kind() == stage.Subcarriers {
		cycles = wave.DelayCycles(f.grid, wave.DelayFromCycles(f.grid, cycles))
	}
	return math.Abs(f.unwrappedCycles()-cycles) > 0.5
}

func (f focus) eigenvalues() chart.Chart {
	const mostReadings = 3 // beside the circle; more would hide each other
	w := f.words()
	gives := w.step + " → " + w.label
	c := plane(w.step+"s", disc(1), "Eigenvalues: the turn per "+gives, "Turn per "+gives, "Turn per "+w.step)
	truth := chart.Series{Name: "true", Kind: chart.Rings, Style: screen.Truth}
	for _, cycles := range f.trueCycles {
		z := onCircle(cycles[f.axis])
		truth.Add(real(z), imag(z))
	}
	estimates := chart.Series{Name: "estimated", ShortName: "est.", Kind: chart.Crosses, Style: screen.Series}
	var labels []chart.Series
	for mode, m := range f.Modes {
		z := onCircle(m.Cycles[f.axis])
		estimates.Add(real(z), imag(z))
		if mode >= mostNamed && mode != f.mode {
			continue
		}
		label := marks("", chart.Captions, f.style(mode), z)
		label.Labels = []string{strconv.Itoa(f.numbers[mode])}
		if mode == f.mode || len(f.Modes) <= mostReadings {
			label.Labels[0] += ": " + f.reading(mode)
		}
		labels = append(labels, label)
	}
	// The arc widens, so that a turn of over a cycle shows as a spiral.
	turn := f.unwrappedCycles()
	style := f.style(f.mode).Faded()
	c.Series = []chart.Series{
		arc(screen.Plain.Faded(), 1, 1, 1), origin,
		stroke(screen.Faint, 0, 1), stroke(style, 0, onCircle(turn)),
		arc(style, turn, 0.4, 0.4+min(0.45, 0.2*math.Abs(turn))),
	}
	c.Series = append(c.Series, report.WithPoints(truth, estimates)...)
	c.Series = append(c.Series, labels...)
	return c
}
