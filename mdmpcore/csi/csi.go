// Package csi holds the types that estimators and channel generators share. A
// channel is a sum of paths:
//
//	H[t, f, row, col] = Σ Gain·exp(j2π(U·col + V·row + DopplerHz·t − f·(DelayS + Drift·t)))
//
// where t is the time in seconds since the first sample and f is the offset from the carrier in hertz.
package csi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Size limits, checked before anything is allocated.
const (
	MaxEntries      = 1 << 26 // in a tensor: 1 GiB
	MaxSliceEntries = 1 << 22 // in one sample, and in one subcarrier's history
	MaxAntennas     = 1 << 12
	MaxPorts        = 16 // tensors that share their paths. The limits on entries hold for all of them together.
)

// Grid says where a channel was sampled.
type Grid struct {
	Samples, Subcarriers, Rows, Cols int

	IntervalS float64
	// TimesS, if set, replaces IntervalS: one rising time per sample, from 0.
	TimesS []float64

	CarrierHz, SpacingHz float64
	// CentreHz is the offset of the middle of the band from the carrier.
	CentreHz float64

	// RowSpacing and ColSpacing are the paper's d_v and d_h, in wavelengths.
	RowSpacing, ColSpacing float64
}

// Antennas returns the number of elements on the panel.
func (g Grid) Antennas() int { return g.Rows * g.Cols }

// SampleSize returns the number of entries in one time sample.
func (g Grid) SampleSize() int { return g.Subcarriers * g.Antennas() }

// TimeS returns the time of a sample.
func (g Grid) TimeS(sample int) float64 {
	if g.TimesS != nil {
		return g.TimesS[sample]
	}
	return float64(sample) * g.IntervalS
}

// LastTimeS returns the time of the last sample, from which CSI delays count.
func (g Grid) LastTimeS() float64 { return g.TimeS(g.Samples - 1) }

// OffsetHz returns a subcarrier's offset from the carrier.
func (g Grid) OffsetHz(subcarrier int) float64 {
	middle := float64(g.Subcarriers-1) / 2
	return g.CentreHz + (float64(subcarrier)-middle)*g.SpacingHz
}

// Validate reports the first thing that makes the grid impossible or too large.
func (g Grid) Validate() error {
	if min(g.Samples, g.Subcarriers, g.Rows, g.Cols) < 1 {
		return fmt.Errorf("%s: each size must be at least 1", g.sizes())
	}
	antennas := float64(g.Rows) * float64(g.Cols)
	entries := antennas * float64(g.Samples) * float64(g.Subcarriers)
	slice := antennas * float64(max(g.Samples, g.Subcarriers))
	switch {
	case entries > MaxEntries:
		return fmt.Errorf("%s is %.0f CSI entries, over the limit of %d", g.sizes(), entries, MaxEntries)
	case antennas > MaxAntennas:
		return fmt.Errorf("%d rows × %d columns is %.0f antennas, over the limit of %d",
			g.Rows, g.Cols, antennas, MaxAntennas)
	case slice > MaxSliceEntries:
		return fmt.Errorf("%s puts %.0f CSI entries in one pencil, over the limit of %d",
			g.sizes(), slice, MaxSliceEntries)
	}
	if err := g.validateSpacings(); err != nil {
		return err
	}
	if lowest := g.CarrierHz + g.OffsetHz(0); !(lowest > 0) || math.IsInf(lowest, 0) {
		return fmt.Errorf("%d subcarriers %g kHz apart reach below 0 Hz from a carrier of %g GHz; "+
			"the band must be narrower",
			g.Subcarriers, g.SpacingHz/1e3, g.CarrierHz/1e9)
	}
	return g.validateTimes()
}

// ValidatePorts is Validate for that many tensors on the grid, which are to share their paths.
func (g Grid) ValidatePorts(ports int) error {
	if err := g.Validate(); err != nil {
		return err
	}
	if ports < 1 || ports > MaxPorts {
		return fmt.Errorf("%d ports cannot share paths: the limit is %d", ports, MaxPorts)
	}
	slice := g.Antennas() * max(g.Samples, g.Subcarriers)
	if ports*g.Samples*g.SampleSize() > MaxEntries || ports*slice > MaxSliceEntries {
		return fmt.Errorf("%d ports of %s are over the limit of %d CSI entries, or %d in one pencil",
			ports, g.sizes(), MaxEntries, MaxSliceEntries)
	}
	return nil
}

func (g Grid) sizes() string {
	return fmt.Sprintf("%d samples × %d subcarriers × %d rows × %d columns",
		g.Samples, g.Subcarriers, g.Rows, g.Cols)
}

func (g Grid) validateSpacings() error {
	err := cmp.Or(
		mustBePositive("carrier", g.CarrierHz),
		mustBePositive("subcarrier spacing", g.SpacingHz),
		mustBePositive("row spacing", g.RowSpacing),
		mustBePositive("column spacing", g.ColSpacing),
	)
	if err != nil || g.TimesS != nil {
		return err
	}
	return mustBePositive("sample interval", g.IntervalS)
}

func mustBePositive(name string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("the %s is %g, but must be positive and finite", name, value)
	}
	return nil
}

func (g Grid) validateTimes() error {
	if g.TimesS == nil {
		return nil
	}
	if len(g.TimesS) != g.Samples || g.TimesS[0] != 0 {
		return errors.New("the sample times must be one per sample, starting from 0")
	}
	for i, t := range g.TimesS[1:] {
		if !(t > g.TimesS[i]) || math.IsInf(t, 0) {
			return fmt.Errorf("sample time %g follows %g, but the times must rise", t, g.TimesS[i])
		}
	}
	return nil
}

// Tensor is sampled CSI, in the order [time][subcarrier][row][column].
type Tensor struct {
	Grid Grid
	Data []complex128
	// Missing says which entries were not observed. Data holds zeros there.
	Missing Missing
}

// Missing lists the parts of a tensor that were not observed, each by rising indices. The zero value lists none.
type Missing struct {
	Samples, Subcarriers []int
	Antennas             []int // as row·Cols + column
	Entries              []int // single ones, as indices into Data
}

// Any reports whether anything is missing.
func (m Missing) Any() bool {
	return len(m.Samples)+len(m.Subcarriers)+len(m.Antennas)+len(m.Entries) > 0
}

// Sample returns one time sample as [subcarrier][row][column], sharing memory.
func (h *Tensor) Sample(i int) []complex128 {
	size := h.Grid.SampleSize()
	return h.Data[i*size:][:size]
}

// Path is one plane wave, as the panel sees it.
type Path struct {
	U, V      float64 // cycles per column and per row
	DelayS    float64 // at the first sample
	Drift     float64 // of the delay, in seconds per second
	DopplerHz float64
	Gain      complex128
}

// AnglesDeg returns the elevation and azimuth of departure in front of the panel
// that is nearest to boresight and gives the path's U and V, by (57) and (58).
// An estimate outside the visible region is put on its edge.
func (p Path) AnglesDeg(g Grid) (eod, aod float64) {
	asin := func(x float64) float64 { return math.Asin(max(-1, min(1, x))) }
	nearest := func(cycles float64) float64 { return cycles - math.RoundToEven(cycles) }
	elevation := asin(nearest(p.V) / g.RowSpacing)
	azimuth := asin(nearest(p.U) / (g.ColSpacing * math.Cos(elevation)))
	return elevation * 180 / math.Pi, azimuth * 180 / math.Pi
}
