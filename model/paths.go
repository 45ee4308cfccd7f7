package model

import (
	"math"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/resolution"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Path is a path in a user's units. A true one has its angles and delay as the panel sees them.
type Path struct {
	EODDeg    float64 `json:"eod_deg"`
	AODDeg    float64 `json:"aod_deg"`
	DelayNs   float64 `json:"delay_ns"`
	DopplerHz float64 `json:"doppler_hz"`
	PowerDB   float64 `json:"power_db"`

	// Aliased marks the values of a true path that the grid cannot tell from others.
	Aliased Aliases `json:"-"`
	// Number is a true path's N in pathN.KEY. It is its place by power, unless an edit has changed that.
	Number int `json:"-"`
	// Ray is what a generated path really is, whatever the panel sees.
	Ray channelgen.Ray `json:"-"`
}

// Aliases says which of a path's values are past what the grid can tell apart.
// A path from behind the panel has an aliased angle.
type Aliases struct{ Angle, Delay, Doppler bool }

func describe(g csi.Grid, p csi.Path) Path {
	eod, aod := p.AnglesDeg(g)
	return Path{
		EODDeg:    eod,
		AODDeg:    aod,
		DelayNs:   p.DelayS * 1e9,
		DopplerHz: p.DopplerHz + 0, // turns −0 into 0
		PowerDB:   stats.Decibels(linalg.Abs2(p.Gain)),
	}
}

// asSeen describes a true path, and marks where that differs from its ray.
func asSeen(g csi.Grid, p csi.Path, ray channelgen.Ray) Path {
	const sameDeg, sameNs = 1e-3, 1e-3
	p = match.Folded(g, p)
	seen := describe(g, p)
	seen.Ray = scatter.Upright(ray)
	differs := func(a, b float64) bool { return math.Abs(math.Remainder(a-b, 360)) > sameDeg }
	if math.Abs(seen.DelayNs-ray.DelayS*1e9) < sameNs {
		seen.DelayNs = ray.DelayS * 1e9 // without the rounding of the wrap
	}
	// One row cannot see elevation, so its azimuths differ from the rays' without being aliased.
	wrongElevation := g.Rows > 1 && differs(seen.EODDeg, ray.EODDeg)
	wrongAzimuth := g.Rows > 1 && g.Cols > 1 && differs(seen.AODDeg, ray.AODDeg)
	seen.Aliased = Aliases{
		Angle:   wrongElevation || wrongAzimuth || math.Abs(p.U) > 0.5,
		Delay:   g.Subcarriers > 1 && seen.DelayNs != ray.DelayS*1e9,
		Doppler: g.Samples > 1 && math.Abs(p.DopplerHz)*g.IntervalS > 0.5,
	}
	return seen
}

// truth describes the true paths, strongest first.
func (t *target) truth() []Path {
	var seen []Path
	for i, p := range t.Paths {
		if t.Rays != nil {
			seen = append(seen, asSeen(t.Grid, p, t.Rays[i]))
		} else {
			seen = append(seen, describe(t.Grid, match.Folded(t.Grid, p)))
		}
	}
	for i, number := range t.scenario.source.PathNumbers(len(seen)) {
		seen[i].Number = number
	}
	return seen
}

// OffsetFrom returns how many resolution cells of a grid lie between two paths.
func (p Path) OffsetFrom(other Path, g csi.Grid) resolution.Offset {
	return resolution.Between(g, p.onGrid(g), other.onGrid(g))
}

// onGrid is the inverse of describe, without the gain.
func (p Path) onGrid(g csi.Grid) csi.Path {
	u, v := wave.PanelCycles(g, p.EODDeg, p.AODDeg)
	return csi.Path{U: u, V: v, DelayS: p.DelayNs * 1e-9, DopplerHz: p.DopplerHz}
}
