package steps

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// This file has the stages from the two lists of turns to the prediction.

func (f focus) pairingPage() page {
	const lists = "Algorithm 1 gave directions with delays, and Algorithm 2 directions with Dopplers."
	if len(f.partners) == 0 {
		return emptyPage("Pairing", "Only one of the two algorithms found paths here, so there is nothing to pair.")
	}
	wrong, known := 0, 0
	for mode := range f.partners {
		if f.isPairKnown(mode) {
			known++
		}
		if f.isMispaired(mode) {
			wrong++
		}
	}
	p := page{
		charts:    []chart.Chart{f.pairs()},
		sentences: []string{lists, "The nearest directions are joined, one to one (78)."},
		try:       "Try Rows and Columns at 1: paths in one direction are paired by chance.",
	}
	switch {
	case f.grid.Antennas() == 1 && len(f.Modes) > 1:
		p.sentences = append(p.sentences, "One antenna sees no direction, so these pairs are chance.")
	case wrong > 0:
		p.sentences = append(p.sentences, fmt.Sprintf("That joins %d of %s to another's Doppler.", wrong, report.Count(len(f.Modes), "path")))
	case known == len(f.Modes):
		p.sentences = append(p.sentences, "Here every path gets its own Doppler.")
	}
	if f.grid.Antennas() == 1 {
		p.try = "Try more Paths, and then more Columns to tell their directions apart."
	}
	return p
}

// isPairKnown reports that both halves of a path stand for true paths.
func (f focus) isPairKnown(mode int) bool {
	return f.owners[mode] != linalg.Unassigned && f.pencils[1].owners[f.partners[mode]] != linalg.Unassigned
}

func (f focus) isMispaired(mode int) bool {
	return f.isPairKnown(mode) && f.owners[mode] != f.pencils[1].owners[f.partners[mode]]
}

// pairs lists the strongest paths and their partners, each side by its labels, so that a wrong pair crosses.
func (f focus) pairs() chart.Chart {
	const linkStart, linkEnd = 0.44, 0.58 // of the width
	sides := [2]focus{f, f}
	sides[1].pencil = f.pencils[1]
	var listed [2][]int
	for mode, partner := range f.partners[:min(mostNamed, len(f.partners))] {
		listed[0] = append(listed[0], mode)
		if !slices.Contains(listed[1], partner) {
			listed[1] = append(listed[1], partner)
		}
	}
	c := chart.Chart{Name: "pairing", Titles: []string{"The two lists, joined by direction"}, Axes: chart.Diagram}
	c.X = chart.Axis{Label: "List", Max: 1}
	c.Y = chart.Axis{Label: "Line", Min: -float64(len(listed[0]))}
	if len(f.Modes) > mostNamed {
		c.Titles[0] = fmt.Sprintf("The %d strongest of %d, joined by direction", mostNamed, len(f.Modes))
	}
	place := func(side, mode int) complex128 {
		return complex([2]float64{0, linkEnd}[side], -float64(1+slices.Index(listed[side], mode)))
	}
	for i, side := range sides {
		slices.SortFunc(listed[i], func(a, b int) int { return cmp.Compare(side.numbers[a], side.numbers[b]) })
		heading := marks("", chart.Captions, screen.Strong, complex(real(place(i, 0)), 0))
		heading.Labels = []string{"Algorithm " + strconv.Itoa(i+1)}
		c.Series = append(c.Series, heading)
		for _, mode := range listed[i] {
			entry := marks("", chart.Marks, side.style(mode), place(i, mode))
			entry.Labels = []string{side.listEntry(mode)}
			c.Series = append(c.Series, entry)
		}
	}
	links := [2]chart.Series{{Name: "pair", Kind: chart.Tails, Style: screen.Dim}, {Name: "wrong pair", Kind: chart.Tails, Style: screen.Bad}}
	for _, mode := range listed[0] {
		link := &links[0]
		if f.isMispaired(mode) {
			link = &links[1]
		}
		link.AddTail(linkStart, imag(place(0, mode)), linkEnd, imag(place(1, f.partners[mode])))
	}
	c.Series = append(c.Series, report.WithPoints(links[:]...)...)
	if f.grid.Antennas() > 1 {
		c.Caption = "azimuth, elevation"
	}
	return c
}

// listEntry writes a mode's direction, and its delay or Doppler, in columns.
func (f focus) listEntry(mode int) string {
	long := fmt.Sprintf("%8s", f.along(longAxis).reading(mode))
	if f.grid.Antennas() == 1 {
		return long
	}
	elevation, azimuth := f.direction(mode)
	return fmt.Sprintf("%4s°%4s°%s", report.Fixed(azimuth, 0), report.Fixed(elevation, 0), long)
}

func (f focus) predictionPage() page {
	now := f.moments[(f.place+len(f.moments)-1)%len(f.moments)]
	ahead := report.Digits(now.aheadMs) + " ms"
	p := page{
		charts: []chart.Chart{f.arrows(now)},
		sentences: []string{
			"Each path is an arrow, fitted to the data, that turns at its Doppler.",
			"Head to tail, they give the channel " + ahead + " ahead, here at one antenna and subcarrier (10).",
		},
		try: "Try a longer CSI delay: a Doppler's error adds up over time.",
	}
	if f.owners[f.mode] != linalg.Unassigned {
		errorDeg, errorHz := f.phaseError(f.mode, now.aheadMs)
		p.sentences = append(p.sentences, fmt.Sprintf("Path %d's Doppler is %s off, and its phase by then %s°.",
			f.numbers[f.mode], report.Hertz.Format(math.Abs(errorHz)), report.Digits(math.Abs(errorDeg))))
		p.charts = append(p.charts, f.phaseErrors(now))
	}
	if f.outcome.Unscored == "" {
		p.sentences = append(p.sentences, "Over all antennas and subcarriers, the error is "+report.NMSE(f.outcome)+".")
	}
	return p
}

// chain returns the running sums of the paths, from 0 to the prediction.
func (f focus) chain(aheadMs float64) []complex128 {
	sums := []complex128{0}
	for i, path := range f.outcome.Estimate.Paths {
		sums = append(sums, sums[i]+f.phasor(path, aheadMs))
	}
	return sums
}

func (f focus) arrows(now moment) chart.Chart {
	framed := []moment{now}
	if f.place > 0 { // the scale holds while time runs
		framed = f.moments
	}
	points := []complex128{f.lastSample}
	for _, m := range framed {
		points = append(append(points, m.truth), f.chain(m.aheadMs)...)
	}
	ahead := report.Digits(now.aheadMs) + " ms"
	c := plane("arrows", points, "The paths head to tail, "+ahead+" ahead", "The sum at "+ahead)
	sums := f.chain(now.aheadMs)
	named := min(mostNamed, len(f.Modes))
	c.Series = []chart.Series{stroke(screen.Dim, sums[named:]...), origin}
	for mode := range named {
		label := marks("", chart.Captions, f.style(mode), (sums[mode]+sums[mode+1])/2)
		label.Labels = []string{strconv.Itoa(f.numbers[mode])}
		c.Series = append(c.Series, stroke(f.style(mode), sums[mode], sums[mode+1]), label)
	}
	stale := marks("last sample", chart.Marks, screen.Dim, f.lastSample)
	stale.Glyph, stale.ShortName = '■', "old"
	c.Series = append(c.Series, stale)
	if !cmplx.IsNaN(now.truth) {
		c.Series = append(c.Series, marks("true", chart.Rings, screen.Truth, now.truth))
	}
	c.Series = append(c.Series, marks("sum", chart.Crosses, screen.Strong, sums[len(sums)-1]))
	return c
}

// phaseError returns how far a path's arrow is ahead of its true one, and how fast that grows.
func (f focus) phaseError(mode int, aheadMs float64) (errorDeg, errorHz float64) {
	estimate, truth := f.outcome.Estimate.Paths[mode], f.truth[f.owners[mode]]
	errorHz = estimate.DopplerHz - truth.DopplerHz - f.offsetHz*(estimate.Drift-truth.Drift)
	startDeg := cmplx.Phase(f.phasor(estimate, 0)*cmplx.Conj(f.phasor(truth, 0))) * 180 / math.Pi
	return startDeg + 360*errorHz*aheadMs/1e3, errorHz
}

func (f focus) phaseErrors(now moment) chart.Chart {
	endMs := f.moments[len(f.moments)-1].aheadMs
	c := chart.Chart{Name: "phase", Titles: []string{"Phase error (deg) over time ahead (ms)", "Phase error (deg) / ms"}}
	c.X = chart.Fit("Time ahead (ms)", []float64{0, endMs})
	heights := []float64{0}
	for mode, owner := range f.owners {
		if owner == linalg.Unassigned || mode >= mostNamed && mode != f.mode {
			continue
		}
		line := chart.Series{Kind: chart.Line, Style: f.style(mode)}
		for _, aheadMs := range []float64{0, endMs} {
			errorDeg, _ := f.phaseError(mode, aheadMs)
			line.Add(aheadMs, errorDeg)
		}
		errorDeg, _ := f.phaseError(mode, now.aheadMs)
		mark := marks("", chart.Marks, f.style(mode), complex(now.aheadMs, errorDeg))
		mark.Glyph = '●'
		if f.numbers[mode] < 10 {
			mark.Glyph = rune('0' + f.numbers[mode])
		}
		heights = append(heights, line.Y...)
		c.Series = append(c.Series, line, mark)
	}
	c.Y = chart.Fit("Phase error (deg)", heights)
	return c
}
