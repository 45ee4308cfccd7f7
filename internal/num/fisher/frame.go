// Package fisher holds the channel model's derivatives and their inner products.
// They are the normal equations of a least-squares fit, and the Fisher information of a bound.
//
// Every index is counted from the middle of its axis, which keeps a lone path's parameters uncorrelated:
//
//	H[port, t, k, row, col] = Σ Gain[port]·exp(j2π(U·col + V·row + Doppler·t + Delay·k + (Doppler − Shift)·Stretch·t·k))
//
// Stretch ties the drift of each delay to its Doppler, and is 0 where delays are fixed.
// Shift is the Doppler that all paths get from a carrier offset, which moves no delay.
package fisher

import (
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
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

// Path is a plane wave, with its phase step along each axis in cycles.
type Path struct {
	Gains []complex128 // one for each port. Copies of a path share them, so they are replaced and never changed.
	Step  [Axes]float64
}

// Power returns the sum over the ports.
func (p Path) Power() float64 { return linalg.Energy(p.Gains) }

// Unknowns returns how many complex numbers a path is worth: half a one for each step, and its gains.
func Unknowns(ports int) int { return Axes/2 + ports }

func portsOf(paths []Path) int {
	if len(paths) == 0 {
		return 0
	}
	return len(paths[0].Gains)
}

// Ray is one path in the units of package csi, as each port sees it. Its elements differ only in their Gain.
type Ray []csi.Path

// OfPort returns the paths that one port sees.
func OfPort(rays []Ray, port int) []csi.Path {
	var paths []csi.Path
	for _, ray := range rays {
		paths = append(paths, ray[port])
	}
	return paths
}

// Frame is the samples of a grid from First on. It counts time in units of Grid.IntervalS, from their middle.
type Frame struct {
	Grid     csi.Grid
	First    int
	Drifting bool
	ShiftHz  float64
}

// NewFrame returns the frame of a whole grid. The interval of uneven samples is their median gap.
func NewFrame(g csi.Grid, drifting bool) Frame {
	if g.TimesS != nil {
		g.IntervalS = medianGapS(g.TimesS)
	}
	return Frame{Grid: g, Drifting: drifting}
}

func medianGapS(timesS []float64) float64 {
	if len(timesS) < 2 {
		return 1 // a lone sample has no Doppler, so any unit serves
	}
	gaps := make([]float64, len(timesS)-1)
	for i := range gaps {
		gaps[i] = timesS[i+1] - timesS[i]
	}
	return stats.Median(gaps)
}

// Samples returns how many samples the frame holds.
func (f Frame) Samples() int { return f.Grid.Samples - f.First }

// Lengths returns the number of points on each axis.
func (f Frame) Lengths() [Axes]int {
	return [Axes]int{U: f.Grid.Cols, V: f.Grid.Rows, Doppler: f.Samples(), Delay: f.Grid.Subcarriers}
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
	times := Centred(f.Samples())
	if g.TimesS != nil {
		for i := range times {
			times[i] = f.Time(g.TimeS(f.First + i))
		}
	}
	return Layout{
		Rows: g.Rows, Cols: g.Cols, Times: times, Tones: Centred(g.Subcarriers),
		Stretch: f.Stretch(), Shift: f.shift(),
	}
}

// Time converts from the grid's seconds.
func (f Frame) Time(timeS float64) float64 { return (timeS - f.middleS()) / f.Grid.IntervalS }

// Stretch returns how much a Doppler grows from one subcarrier to the next, over its value in the middle of the band.
func (f Frame) Stretch() float64 {
	return -f.driftPerHz() * f.Grid.SpacingHz / (1 - f.Grid.CentreHz*f.driftPerHz())
}

// driftPerHz is the drift of a path's delay over its Doppler, by (6).
func (f Frame) driftPerHz() float64 {
	if f.Drifting {
		return -1 / f.Grid.CarrierHz
	}
	return 0
}

func (f Frame) shift() float64 { return f.ShiftHz * f.Grid.IntervalS }

func (f Frame) middleS() float64 { return (f.Grid.TimeS(f.First) + f.Grid.LastTimeS()) / 2 }

// turn returns a path's centred gain over its gain in package csi, from their phases at the frame's first entry.
func (f Frame) turn(p csi.Path, step [Axes]float64) complex128 {
	g := f.Grid
	timeS := g.TimeS(f.First)
	offsetHz := g.OffsetHz(0)
	tone := -half(g.Subcarriers)

	byPanel := -step[U]*half(g.Cols) - step[V]*half(g.Rows)
	drift := (step[Doppler] - f.shift()) * f.Stretch()
	byDoppler := (step[Doppler] + drift*tone) * f.Time(timeS)
	moving := (p.DopplerHz-offsetHz*p.Drift)*timeS - byPanel - byDoppler
	// The delays' phases are large, and would round the others if they were added first.
	return linalg.Phasor(-offsetHz*p.DelayS) * linalg.Phasor(moving) * linalg.Phasor(-step[Delay]*tone)
}

// FromCSI converts a path, taking its delay step within half a cycle of nearDelay.
func (f Frame) FromCSI(ray Ray, nearDelay float64) Path {
	g, p := f.Grid, ray[0]
	delay := wave.DelayCycles(g, p.DelayS+p.Drift*f.middleS())
	step := [Axes]float64{
		U:       p.U,
		V:       p.V,
		Doppler: (p.DopplerHz - g.CentreHz*p.Drift) * g.IntervalS,
		Delay:   nearDelay + linalg.Wrap(delay-nearDelay),
	}
	turn := f.turn(p, step)
	gains := make([]complex128, len(ray))
	for port, seen := range ray {
		gains[port] = seen.Gain * turn
	}
	return Path{gains, step}
}

// ToCSI inverts FromCSI.
func (f Frame) ToCSI(path Path) Ray {
	g, step := f.Grid, path.Step
	motionHz := (step[Doppler]/g.IntervalS - f.ShiftHz) / (1 - g.CentreHz*f.driftPerHz())
	p := csi.Path{
		U:         linalg.Wrap(step[U]),
		V:         linalg.Wrap(step[V]),
		DopplerHz: motionHz + f.ShiftHz,
		Drift:     motionHz * f.driftPerHz(),
	}
	if g.Subcarriers > 1 {
		p.DelayS = wave.DelayFromCycles(g, step[Delay]-wave.DelayCycles(g, p.Drift*f.middleS()))
	}
	turn := f.turn(p, step)
	ray := make(Ray, len(path.Gains))
	for port, gain := range path.Gains {
		ray[port] = p
		ray[port].Gain = gain / turn
	}
	return ray
}
