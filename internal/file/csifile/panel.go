package csifile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// panel says where each element of a flat antenna axis stands.
type panel struct {
	rows, cols, pols int
	pol              int
	order            string // v, h and p, the fastest first
}

func findPanel(axes []axis, o Options) (p panel, err error) {
	antennas := lengthOf(axes, 'a')
	if antennas == absent {
		p = panel{rows: max(1, lengthOf(axes, 'v')), cols: max(1, lengthOf(axes, 'h')), pols: 1}
		if o.Rows != 0 && o.Rows != p.rows || o.Cols != 0 && o.Cols != p.cols {
			return p, fmt.Errorf("--rows and --cols disagree with the file, whose panel is %d×%d; leave them out", p.rows, p.cols)
		}
		return p, p.pickPolarisation(o.Pol)
	}
	p = panel{rows: o.Rows, cols: o.Cols, pols: 1, order: strings.ToLower(strings.ReplaceAll(o.ElementOrder, ",", ""))}
	switch {
	case p.rows == 0 && p.cols == 0 && antennas > 1:
		return p, fmt.Errorf("the panel's shape is not known for its %d antennas; add --rows and --cols, such as --rows 1 --cols %d for a linear array", antennas, antennas)
	case p.rows == 0:
		p.cols = max(p.cols, 1)
		p.rows = max(1, antennas/p.cols)
	case p.cols == 0:
		p.cols = max(1, antennas/p.rows)
	}
	if p.pols = antennas / (p.rows * p.cols); p.pols < 1 || p.pols > 2 || p.pols*p.rows*p.cols != antennas {
		return p, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, with one polarisation or two", p.rows, p.cols, antennas)
	}
	if err := p.pickPolarisation(o.Pol); err != nil {
		return p, err
	}
	if p.order == "" && (p.rows == 1 || p.cols == 1) {
		p.order = "vh"
	}
	if p.pols == 1 && !strings.Contains(p.order, "p") {
		p.order += "p"
	}
	if string(slices.Sorted(slices.Values([]byte(p.order)))) != "hpv" {
		return p, fmt.Errorf("the order of the %d antennas is not known; add --element-order vh (the row index changes fastest) or hv, "+
			"with p in its place for a polarisation, as in vhp", antennas)
	}
	return p, nil
}

func (p *panel) pickPolarisation(written string) (err error) {
	if written == "" && p.pols == 1 {
		return nil
	}
	if written == "" {
		return fmt.Errorf("there are two antennas for each place on the %d×%d panel; pick a polarisation with --pol 0 or --pol 1", p.rows, p.cols)
	}
	if p.pol, err = strconv.Atoi(written); err != nil || p.pol < 0 || p.pol >= p.pols {
		return fmt.Errorf("--pol is %.20q, but must be from 0 to %d for this file and panel", written, p.pols-1)
	}
	return nil
}

// element returns the place of a flat index, and whether it has the wanted polarisation.
func (p panel) element(index int) (row, col int, wanted bool) {
	for _, letter := range p.order {
		switch letter {
		case 'v':
			row, index = index%p.rows, index/p.rows
		case 'h':
			col, index = index%p.cols, index/p.cols
		default:
			wanted, index = index%p.pols == p.pol, index/p.pols
		}
	}
	return row, col, wanted
}
