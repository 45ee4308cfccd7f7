// Package fisher holds the channel model's derivatives and their inner products.
// They are the normal equations of a least-squares fit, and the Fisher information of a bound.
//
// Every index is counted from the middle of its axis, which keeps a lone path's parameters uncorrelated:
//
//	H[t, k, row, col] = Σ Gain·exp(j2π(U·col + V·row + Doppler·t·(1 + Stretch·k) + Delay·k))
//
// Stretch ties the drift of each delay to its Doppler, and is 0 where delays are fixed.
package fisher

import (
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The axes of a Path.
const (
	U = iota
	V
	Doppler
	Delay
	Axes
)

// Params is the number of real unknowns in a path: the gain's two parts, and then a step on each axis.
const Params = 2 + Axes

// Path is a plane wave, with its phase step along each axis in cycles.
type Path struct {
	Gain complex128
	Step [Axes]float64
}

// Frame is the evenly spaced samples of a grid from First on.
type Frame struct {
	Grid     csi.Grid
	First    int
	Drifting bool
}

// Samples returns how many samples the frame holds.
func (f Frame) Samples() int { return f.Grid.Samples - f.First }

// Lengths returns the number of points on each axis.
func (f Frame) Lengths() [Axes]int {
	return [Axes]int{f.Grid.Cols, f.Grid.Rows, f.Samples(), f.Grid.Subcarriers}
}

func half(n int) float64 { return float64(n-1) / 2 }

// Centred returns the indices of an axis of that length.
func Centred(n int) []float64 {
	indices := make([]float64, n)
	for i := range indices {
		indices[i] = float64(i) - half(n)
	}
	return indices
}

// Layout returns all the frame's points.
func (f Frame) Layout() Layout {
	g := f.Grid
	return Layout{Rows: g.Rows, Cols: g.Cols, Samples: f.Samples(), Start: -half(f.Samples()), Tones: Centred(g.Subcarriers), Stretch: f.stretch()}
}

func (f Frame) stretch() float64 {
	return -f.driftPerHz() * f.Grid.SpacingHz / (1 - f.Grid.CentreHz*f.driftPerHz())
}

// driftPerHz is the drift of a path's delay over its Doppler, by (6).
func (f Frame) driftPerHz() float64 {
	if f.Drifting {
		return -1 / f.Grid.CarrierHz
	}
	return 0
}

func (f Frame) middleS() float64 {
	return (float64(f.First) + half(f.Samples())) * f.Grid.IntervalS
}

// turn returns a path's centred gain over its gain in package csi, from their phases at the frame's first entry.
func (f Frame) turn(p csi.Path, step [Axes]float64) complex128 {
	g := f.Grid
	timeS, offsetHz, tone := g.TimeS(f.First), g.OffsetHz(0), -half(g.Subcarriers)
	centred := -step[U]*half(g.Cols) - step[V]*half(g.Rows) - step[Doppler]*half(f.Samples())*(1+f.stretch()*tone)
	return linalg.Phasor(-offsetHz*p.DelayS) * linalg.Phasor((p.DopplerHz-offsetHz*p.Drift)*timeS-centred) * linalg.Phasor(-step[Delay]*tone)
}

// FromCSI converts a path, taking its delay step within half a cycle of nearDelay.
func (f Frame) FromCSI(p csi.Path, nearDelay float64) Path {
	g := f.Grid
	step := [Axes]float64{
		U: p.U, V: p.V, Doppler: (p.DopplerHz - g.CentreHz*p.Drift) * g.IntervalS,
		Delay: nearDelay + linalg.Wrap(wave.DelayCycles(g, p.DelayS+p.Drift*f.middleS())-nearDelay),
	}
	return Path{p.Gain * f.turn(p, step), step}
}

// ToCSI inverts FromCSI.
func (f Frame) ToCSI(path Path) csi.Path {
	g, step := f.Grid, path.Step
	p := csi.Path{U: linalg.Wrap(step[U]), V: linalg.Wrap(step[V]), DopplerHz: step[Doppler] / g.IntervalS / (1 - g.CentreHz*f.driftPerHz())}
	p.Drift = p.DopplerHz * f.driftPerHz()
	if g.Subcarriers > 1 {
		p.DelayS = wave.DelayFromCycles(g, step[Delay]-wave.DelayCycles(g, p.Drift*f.middleS()))
	}
	p.Gain = path.Gain / f.turn(p, step)
	return p
}
