package model

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
)

type channelKind int

const (
	sparseChannel channelKind = iota
	clusterChannel
	losChannel
	firstCDL
	cdlD        = firstCDL + 3
	cdlE        = firstCDL + 4
	listChannel = firstCDL + 5
)

var channelNames = []string{"sparse", "clusters", "clusters-los", "cdl-a", "cdl-b", "cdl-c", "cdl-d", "cdl-e", "list"}

type delayKind int

const (
	driftingDelays delayKind = iota
	fixedDelays
)

// The models' own RMS delay spreads.
const (
	paperDelaySpreadNs = 616
	// cdlDelaySpreadNs is TR 38.901's "long" spread. At the paper's, most models would alias on its grid.
	cdlDelaySpreadNs = 300
)

// Rays returns the scatterers. They depend only on the channel, its number of paths and delay spread, and the seed.
func (s Scenario) Rays() []channelgen.Ray { return s.source.rays() }

// Motion returns how the user moves.
func (s Scenario) Motion() channelgen.Motion {
	c := s.source
	return channelgen.Motion{SpeedKmh: c.speedKmh, HeadingDeg: c.heading(), FixedDelays: c.delays == fixedDelays}
}

func (c sourceSettings) heading() float64 {
	if c.headingDeg == auto {
		return math.Mod(channelgen.HeadingDeg(uint64(c.seed))+360, 360)
	}
	return c.headingDeg
}

func (c sourceSettings) rays() []channelgen.Ray {
	rays := c.unscaledRays()
	if c.delaySpreadNs == 0 || c.ownDelaySpreadNs() == 0 {
		return rays
	}
	stretch := c.delaySpreadNs / c.ownDelaySpreadNs()
	rays = slices.Clone(rays)
	for i := range rays {
		rays[i].DelayS *= stretch
	}
	return rays
}

// ownDelaySpreadNs returns the RMS delay spread that a model is defined with, or else that of the rays.
func (c sourceSettings) ownDelaySpreadNs() float64 {
	switch c.channel {
	case clusterChannel, losChannel:
		return paperDelaySpreadNs
	case sparseChannel, listChannel:
		return delaySpreadNs(c.unscaledRays())
	}
	return cdlDelaySpreadNs
}

func delaySpreadNs(rays []channelgen.Ray) float64 {
	if len(rays) < 2 {
		return 0
	}
	delaysNs := make([]float64, len(rays))
	powers := make([]float64, len(rays))
	for i, ray := range rays {
		delaysNs[i] = (ray.DelayS - rays[0].DelayS) * 1e9 // from the first, so that equal delays give exactly 0
		powers[i] = stats.PowerRatio(ray.PowerDB)
	}
	return math.Sqrt(max(0, stat.PopVariance(delaysNs, powers)))
}

func (c sourceSettings) unscaledRays() []channelgen.Ray {
	seed := uint64(c.seed)
	count := c.pathCount()
	switch c.channel {
	case sparseChannel:
		return channelgen.Sparse(seed, count)
	case clusterChannel, losChannel:
		scattered := count
		if c.channel == losChannel {
			scattered--
		}
		clusters := max(1, (scattered+channelgen.RaysPerCluster-1)/channelgen.RaysPerCluster)
		return channelgen.Clustered(seed, clusters, c.channel == losChannel)[:count]
	}
	rays := c.table()
	if count < len(rays) {
		rays = slices.Clone(rays)
		slices.SortStableFunc(rays, strongerFirst)
	}
	return rays[:count:count]
}

// table returns all the rays of a channel that has a fixed number of them.
func (c sourceSettings) table() []channelgen.Ray {
	if c.isEdited() {
		return c.edited.rays()
	}
	if c.channel == listChannel {
		return c.list.Rays
	}
	key := drawing{channel: c.channel, seed: c.seed}
	rays, isKnown := drawnTables.Get(key)
	if !isKnown {
		model := strings.ToUpper(strings.TrimPrefix(channelNames[c.channel], "cdl-"))
		rays, _ = channelgen.CDL(model, cdlDelaySpreadNs/1e9, uint64(c.seed)) // fails only on an unknown model
		drawnTables.Put(key, rays, 1)
	}
	return slices.Clone(rays)
}

// drawnTables holds the last few, since each control of a path asks for them in every frame.
var drawnTables = lru.New[drawing, []channelgen.Ray](16)

func (c sourceSettings) mostPaths() int {
	if c.channel < firstCDL {
		return channelgen.MaxRays
	}
	if c.isEdited() {
		return c.edited.count()
	}
	return len(c.table())
}

func (c sourceSettings) pathCount() int {
	const sparsePaths, paperRays = 6, 9 * channelgen.RaysPerCluster
	switch {
	case c.paths != auto:
		return c.paths
	case c.channel == sparseChannel:
		return sparsePaths
	case c.channel == clusterChannel:
		return paperRays
	case c.channel == losChannel:
		return paperRays + 1
	}
	return c.mostPaths()
}
