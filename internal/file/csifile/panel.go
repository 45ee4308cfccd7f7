package csifile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"
)

// panel says where each element of a flat antenna axis stands.
type panel struct {
	rows, cols, pols int
	pol              int // the one to take, or everyPol
	// order holds the digits of a flat index, the fastest first, and written is how the user gave them.
	order   []digit
	written string
}

// digit counts rows (v), columns (h) or polarisations (p). Several panels have two digits for one of those.
type digit struct {
	letter byte
	// count is how many values it takes, and weight is what each adds.
	count, weight int
}

const everyPol = -1

func findPanel(axes axisList, o Options) (p panel, err error) {
	if !axes.has(antennaAxis) {
		p = panel{rows: axes.length(rowAxis), cols: axes.length(colAxis), pols: 1}
		if o.Rows != 0 && o.Rows != p.rows || o.Cols != 0 && o.Cols != p.cols {
			return p, fmt.Errorf("--rows and --cols disagree with the file, whose panel is %d×%d; leave them out",
				p.rows, p.cols)
		}
		return p, p.pickPolarisation(o)
	}
	p, err = splitAntennas(axes.length(antennaAxis), o)
	if err != nil {
		return p, err
	}
	if err := p.pickPolarisation(o); err != nil {
		return p, err
	}
	return p, p.setOrder(o.ElementOrder)
}

// splitAntennas finds the panel of that many antennas. One of its rows and columns need not be given.
func splitAntennas(antennas int, o Options) (panel, error) {
	rows, cols := o.Rows, o.Cols
	switch {
	case rows == 0 && cols == 0 && antennas > 1:
		return panel{}, fmt.Errorf("the panel's shape is not known for its %d antennas; add --rows and --cols, "+
			"such as --rows 1 --cols %[1]d for a linear array", antennas)
	case rows == 0:
		cols = max(cols, 1)
		rows = max(1, antennas/cols)
	case cols == 0:
		cols = max(1, antennas/rows)
	}
	pols := antennas / rows / cols
	if pols < 1 || pols*rows*cols != antennas {
		return panel{}, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, "+
			"with one polarisation or two", rows, cols, antennas)
	}
	if order := fmt.Sprint("p", pols); pols > 2 && !strings.Contains(strings.ToLower(o.ElementOrder), order) {
		return panel{}, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, with one polarisation or "+
			"two; if it is one of several, in Sionna's order, add --element-order vh%s", rows, cols, antennas, order)
	}
	return panel{rows: rows, cols: cols, pols: pols}, nil
}

func (p *panel) pickPolarisation(o Options) (err error) {
	switch {
	case o.Pol == "" && p.pols == 1:
		return nil
	case o.Pol == "" && o.All:
		p.pol = everyPol
		return nil
	case o.Pol == "":
		return fmt.Errorf("there are %d antennas for each place on the %d×%d panel; "+
			"pick a polarisation with --pol 0 or --pol 1, or take each with predict --all", p.pols, p.rows, p.cols)
	}
	p.pol, err = strconv.Atoi(o.Pol)
	if err != nil || p.pol < 0 || p.pol >= p.pols {
		return fmt.Errorf("--pol is %.20q, but must be from 0 to %d for this file and panel", o.Pol, p.pols-1)
	}
	return nil
}

// digitPattern is a letter of --element-order. Without a count, it takes all that is left of its kind.
var digitPattern = regexp.MustCompile(`([vhp])([1-9]\d{0,5})?`)

func (p *panel) setOrder(written string) error {
	p.written = strings.ToLower(strings.ReplaceAll(written, ",", ""))
	if p.written == "" && (p.rows == 1 || p.cols == 1) {
		p.written = "vh"
	}
	if p.pols == 1 && !strings.Contains(p.written, "p") {
		p.written += "p"
	}
	sizes := map[byte]int{'v': p.rows, 'h': p.cols, 'p': p.pols}
	taken := map[byte]int{}
	isValid := digitPattern.ReplaceAllString(p.written, "") == ""
	for _, match := range digitPattern.FindAllStringSubmatch(p.written, -1) {
		d := digit{letter: match[1][0], weight: max(1, taken[match[1][0]])}
		d.count, _ = strconv.Atoi(match[2])
		d.count = cmp.Or(d.count, max(1, sizes[d.letter]/d.weight))
		taken[d.letter] = d.weight * d.count
		isValid = isValid && taken[d.letter] <= sizes[d.letter]
		p.order = append(p.order, d)
	}
	if !isValid || !maps.Equal(taken, sizes) {
		return fmt.Errorf("the order of the %d antennas is not known; add --element-order vh (the row index changes "+
			"fastest) or hv, with p in its place for a polarisation, as in vhp", p.rows*p.cols*p.pols)
	}
	return nil
}

// polsTaken returns how many polarisations are read.
func (p panel) polsTaken() int {
	if p.pol == everyPol {
		return p.pols
	}
	return 1
}

// element returns the place of a flat index.
func (p panel) element(index int) (row, col, pol int) {
	for _, d := range p.order {
		value := index % d.count * d.weight
		index /= d.count
		switch d.letter {
		case 'v':
			row += value
		case 'h':
			col += value
		default:
			pol += value
		}
	}
	return row, col, pol
}
