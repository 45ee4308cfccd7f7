package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/assign"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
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
}

// Aliases says which of a path's values are past the grid's limits. A path from behind the panel has an aliased angle.
type Aliases struct{ Angle, Delay, Doppler bool }

// Pair ties a true path to its estimate, by index. A missed path has no Estimate and a false one no Truth: those are −1.
type Pair struct{ Truth, Estimate int }

func describe(g csi.Grid, p csi.Path) Path {
	eod, aod := p.AnglesDeg(g)
	return Path{EODDeg: eod, AODDeg: aod, DelayNs: p.DelayS * 1e9, DopplerHz: p.DopplerHz + 0, PowerDB: decibels(linalg.Abs2(p.Gain))}
}

// folded returns a true path as a perfect estimator would give it.
func folded(g csi.Grid, p csi.Path) csi.Path {
	if g.Rows == 1 {
		p.V = 0
	}
	if g.Cols == 1 {
		p.U = 0
	}
	p.DelayS = wave.DelayFromCycles(g, wave.DelayCycles(g, p.DelayS))
	if g.Subcarriers == 1 {
		p.DelayS = 0
	}
	return p
}

// asSeen describes a true path, and marks where that differs from its ray.
func asSeen(g csi.Grid, p csi.Path, ray channelgen.Ray) Path {
	const sameDeg, sameNs = 1e-3, 1e-3
	p = folded(g, p)
	seen := describe(g, p)
	differs := func(a, b float64) bool { return math.Abs(math.Remainder(a-b, 360)) > sameDeg }
	if math.Abs(seen.DelayNs-ray.DelayS*1e9) < sameNs {
		seen.DelayNs = ray.DelayS * 1e9 // without the rounding of the wrap
	}
	seen.Aliased = Aliases{
		Angle:   g.Rows > 1 && (differs(seen.EODDeg, ray.EODDeg) || g.Cols > 1 && differs(seen.AODDeg, ray.AODDeg)) || math.Abs(p.U) > 0.5,
		Delay:   g.Subcarriers > 1 && seen.DelayNs != ray.DelayS*1e9,
		Doppler: g.Samples > 1 && math.Abs(p.DopplerHz)*g.IntervalS > 0.5,
	}
	return seen
}

// pairUp matches estimates to true paths one to one. They match when they lie
// within one resolution cell in angle and delay; Doppler only breaks ties, so
// that a path with another's Doppler shows as found, with its error.
func pairUp(g csi.Grid, truth, estimates []csi.Path) []Pair {
	cells := func(cycles float64, length int) float64 { return linalg.Wrap(cycles) * float64(length-1) }
	apart := func(a, b csi.Path) (place, doppler float64) {
		u, v := cells(a.U-b.U, g.Cols), cells(a.V-b.V, g.Rows)
		delay, turn := cells((a.DelayS-b.DelayS)*g.SpacingHz, g.Subcarriers), cells((a.DopplerHz-b.DopplerHz)*g.IntervalS, g.Samples)
		return u*u + v*v + delay*delay, turn * turn
	}
	const nearMiss, unmatched = 1e-6, 100
	partners := assign.Cheapest(len(truth), len(estimates), func(i, j int) float64 {
		place, doppler := apart(truth[i], estimates[j])
		if place > 1 {
			return unmatched
		}
		return math.Log1p((place + min(doppler, 1)/100) / nearMiss)
	})
	pairs, taken := make([]Pair, len(truth)), make([]bool, len(estimates))
	for i, j := range partners {
		pairs[i] = Pair{i, -1}
		if j == assign.None {
			continue
		}
		if place, _ := apart(truth[i], estimates[j]); place <= 1 {
			pairs[i].Estimate, taken[j] = j, true
		}
	}
	for j := range estimates {
		if !taken[j] {
			pairs = append(pairs, Pair{-1, j})
		}
	}
	return pairs
}

// truePaths returns a scenario's paths and their descriptions, strongest first.
func truePaths(s Scenario) ([]csi.Path, []Path) {
	if s.source.recording != nil {
		return recordedPaths(s)
	}
	g, rays := s.Grid(), slices.Clone(s.Rays())
	slices.SortStableFunc(rays, func(a, b channelgen.Ray) int { return cmp.Compare(b.PowerDB, a.PowerDB) })
	paths := channelgen.Paths(rays, g, s.Motion())
	seen := make([]Path, len(paths))
	for i, p := range paths {
		seen[i] = asSeen(g, p, rays[i])
	}
	return paths, seen
}
