// Package panel says where each of a file's antennas stands, and which polarisation it has.
package panel

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"
)

// Options are as the flags of the same names. Rows and Cols are 0 if not given.
type Options struct {
	Rows, Cols        int
	Pol, ElementOrder string
	// All takes every polarisation, unless Pol picks one.
	All bool
}

// Panel is a grid of places, each with an antenna for every polarisation.
type Panel struct {
	Rows, Cols, Pols int
	Pol              int // the one to take, or EveryPol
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

// EveryPol is the Pol that takes them all.
const EveryPol = -1

// OfAxes returns the panel of an array that has an axis for the rows and one for the columns.
func OfAxes(rows, cols int, o Options) (Panel, error) {
	p := Panel{Rows: rows, Cols: cols, Pols: 1}
	if o.Rows != 0 && o.Rows != rows || o.Cols != 0 && o.Cols != cols {
		return p, fmt.Errorf("--rows and --cols disagree with the file, whose panel is %d×%d; leave them out", rows, cols)
	}
	return p, p.pickPolarisation(o)
}

// OfFlatAxis returns the panel of an array that has one axis for all its antennas.
func OfFlatAxis(antennas int, o Options) (Panel, error) {
	p, err := Split(antennas, o)
	if err != nil {
		return p, err
	}
	if err := p.pickPolarisation(o); err != nil {
		return p, err
	}
	return p, p.setOrder(o.ElementOrder)
}

// Split finds the shape of that many antennas. One of its rows and columns need not be given.
func Split(antennas int, o Options) (Panel, error) {
	rows, cols := o.Rows, o.Cols
	switch {
	case rows == 0 && cols == 0 && antennas > 1:
		return Panel{}, fmt.Errorf("the panel's shape is not known for its %d antennas; add --rows and --cols, "+
			"such as --rows 1 --cols %[1]d for a linear array", antennas)
	case rows == 0:
		cols = max(cols, 1)
		rows = max(1, antennas/cols)
	case cols == 0:
		cols = max(1, antennas/rows)
	}
	pols := antennas / rows / cols
	if pols < 1 || pols*rows*cols != antennas {
		return Panel{}, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, "+
			"with one polarisation or two", rows, cols, antennas)
	}
	if order := fmt.Sprint("p", pols); pols > 2 && !strings.Contains(strings.ToLower(o.ElementOrder), order) {
		return Panel{}, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, with one polarisation or "+
			"two; if it is one of several, in Sionna's order, add --element-order vh%s", rows, cols, antennas, order)
	}
	return Panel{Rows: rows, Cols: cols, Pols: pols}, nil
}

func (p *Panel) pickPolarisation(o Options) (err error) {
	switch {
	case o.Pol == "" && p.Pols == 1:
		return nil
	case o.Pol == "" && o.All:
		p.Pol = EveryPol
		return nil
	case o.Pol == "":
		return fmt.Errorf("there are %d antennas for each place on the %d×%d panel; "+
			"pick a polarisation with --pol 0 or --pol 1, or take each with predict --all", p.Pols, p.Rows, p.Cols)
	}
	p.Pol, err = strconv.Atoi(o.Pol)
	if err != nil || p.Pol < 0 || p.Pol >= p.Pols {
		return fmt.Errorf("--pol is %.20q, but must be from 0 to %d for this file and panel", o.Pol, p.Pols-1)
	}
	return nil
}

// digitPattern is a letter of --element-order. Without a count, it takes all that is left of its kind.
var digitPattern = regexp.MustCompile(`([vhp])([1-9]\d{0,5})?`)

func (p *Panel) setOrder(written string) error {
	p.written = strings.ToLower(strings.ReplaceAll(written, ",", ""))
	if p.written == "" && (p.Rows == 1 || p.Cols == 1) {
		p.written = "vh"
	}
	if p.Pols == 1 && !strings.Contains(p.written, "p") {
		p.written += "p"
	}
	sizes := map[byte]int{'v': p.Rows, 'h': p.Cols, 'p': p.Pols}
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
			"fastest) or hv, with p in its place for a polarisation, as in vhp", p.Rows*p.Cols*p.Pols)
	}
	return nil
}

// PolsTaken returns how many polarisations are read.
func (p Panel) PolsTaken() int {
	if p.Pol == EveryPol {
		return p.Pols
	}
	return 1
}

// Element returns the place of a flat index.
func (p Panel) Element(index int) (row, col, pol int) {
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

// Describe says how a flat axis is read. mayBeSeveral is for a tool that would keep two panels' polarisations apart.
func (p Panel) Describe(mayBeSeveral bool) string {
	taken := fmt.Sprintf("polarisation %d of %d", p.Pol, p.Pols)
	if p.Pol == EveryPol {
		taken = "every polarisation"
	}
	if mayBeSeveral && p.written == "vhp" && p.Pols == 2 && p.Cols%2 == 0 {
		taken += fmt.Sprintf("; if it is two panels side by side, add --element-order vh%dph", p.Cols/2)
	}
	return "element order " + p.written + ", " + taken
}
