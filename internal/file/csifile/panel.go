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
	pol              int    // the one to take, or everyPol
	order            string // v, h and p, the fastest first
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
	p, err = splitAntennas(axes.length(antennaAxis), o.Rows, o.Cols)
	if err != nil {
		return p, err
	}
	if err := p.pickPolarisation(o); err != nil {
		return p, err
	}
	return p, p.setOrder(o.ElementOrder)
}

// splitAntennas finds the panel of that many antennas. One of rows and cols may be 0, for not given.
func splitAntennas(antennas, rows, cols int) (panel, error) {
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
	if pols < 1 || pols > 2 || pols*rows*cols != antennas {
		return panel{}, fmt.Errorf("a panel of %d×%d does not give the file's %d antennas, "+
			"with one polarisation or two", rows, cols, antennas)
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
		return fmt.Errorf("there are two antennas for each place on the %d×%d panel; "+
			"pick a polarisation with --pol 0 or --pol 1, or take both with predict --all", p.rows, p.cols)
	}
	p.pol, err = strconv.Atoi(o.Pol)
	if err != nil || p.pol < 0 || p.pol >= p.pols {
		return fmt.Errorf("--pol is %.20q, but must be from 0 to %d for this file and panel", o.Pol, p.pols-1)
	}
	return nil
}

func (p *panel) setOrder(written string) error {
	p.order = strings.ToLower(strings.ReplaceAll(written, ",", ""))
	if p.order == "" && (p.rows == 1 || p.cols == 1) {
		p.order = "vh"
	}
	if p.pols == 1 && !strings.Contains(p.order, "p") {
		p.order += "p"
	}
	letters := []byte(p.order)
	slices.Sort(letters)
	if string(letters) != "hpv" {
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
	for _, letter := range p.order {
		switch letter {
		case 'v':
			row = index % p.rows
			index /= p.rows
		case 'h':
			col = index % p.cols
			index /= p.cols
		default:
			pol = index % p.pols
			index /= p.pols
		}
	}
	return row, col, pol
}
