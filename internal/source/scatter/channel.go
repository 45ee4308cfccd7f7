// Package scatter gives a generated channel its rays: from a model and a seed, from a user's list, or as edited.
package scatter

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
)

// Auto stands for a number of paths or a heading that the channel chooses itself.
const Auto = -1

// Channel is all that the rays and their Dopplers depend on, but for the speed. It is comparable.
type Channel struct {
	Kind          Kind
	Paths         int
	List          *List // for Listed, until the first edit
	Seed          int64
	HeadingDeg    float64
	DelaySpreadNs float64 // 0 keeps the channel's own

	edited editedList
}

// HasDirectRay reports whether the first ray is the line of sight.
func (c Channel) HasDirectRay() bool {
	return c.Kind == ClustersLOS || c.Kind == cdlD || c.Kind == cdlE
}

// HasFixedAngles reports whether the rays have the same angles for every seed.
func (c Channel) HasFixedAngles() bool { return c.Kind >= firstCDL }

// List is a user's own paths. It never changes, so scenarios share it.
type List struct {
	File string // "" if the paths stood in the scenario itself
	channelgen.RayList
}

// SetList makes the channel a user's list.
func (c *Channel) SetList(list *List) {
	c.Kind = Listed
	c.Paths = Auto
	c.List = list
	c.edited = editedList{}
}

// HasUnedited reports whether the channel holds the rays of that list, with no edits.
func (c Channel) HasUnedited(list *List) bool {
	return list != nil && c.List != nil && c.edited.count() == 0 && slices.Equal(c.List.Rays, list.Rays)
}

// Kind is the model that places the rays.
type Kind int

// The kinds.
const (
	Sparse Kind = iota
	Clusters
	ClustersLOS
	firstCDL
	cdlD   = firstCDL + 3
	cdlE   = firstCDL + 4
	Listed = firstCDL + 5
)

// KindNames has the name of each Kind.
var KindNames = []string{"sparse", "clusters", "clusters-los", "cdl-a", "cdl-b", "cdl-c", "cdl-d", "cdl-e", "list"}

// The models' own RMS delay spreads.
const (
	paperDelaySpreadNs = 616
	// cdlDelaySpreadNs is TR 38.901's "long" spread. At the paper's, most models would alias on its grid.
	cdlDelaySpreadNs = 300
)

// Heading returns the direction of travel in degrees, which the seed draws unless it is set.
func (c Channel) Heading() float64 {
	if c.HeadingDeg == Auto {
		return math.Mod(channelgen.HeadingDeg(uint64(c.Seed))+360, 360)
	}
	return c.HeadingDeg
}

// Rays returns them with the delay spread applied. They must not be changed.
func (c Channel) Rays() []channelgen.Ray {
	rays := c.unscaledRays()
	if c.DelaySpreadNs == 0 || c.OwnDelaySpreadNs() == 0 {
		return rays
	}
	stretch := c.DelaySpreadNs / c.OwnDelaySpreadNs()
	rays = slices.Clone(rays)
	for i := range rays {
		rays[i].DelayS *= stretch
	}
	return rays
}

// OwnDelaySpreadNs returns the RMS delay spread that a model is defined with, or else that of the rays.
func (c Channel) OwnDelaySpreadNs() float64 {
	switch c.Kind {
	case Clusters, ClustersLOS:
		return paperDelaySpreadNs
	case Sparse, Listed:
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

func (c Channel) unscaledRays() []channelgen.Ray {
	seed := uint64(c.Seed)
	count := c.PathCount()
	switch c.Kind {
	case Sparse:
		return channelgen.Sparse(seed, count)
	case Clusters, ClustersLOS:
		scattered := count
		if c.Kind == ClustersLOS {
			scattered--
		}
		clusters := max(1, (scattered+channelgen.RaysPerCluster-1)/channelgen.RaysPerCluster)
		return channelgen.Clustered(seed, clusters, c.Kind == ClustersLOS)[:count]
	}
	rays := c.Table()
	if count < len(rays) {
		rays = slices.Clone(rays)
		slices.SortStableFunc(rays, strongerFirst)
	}
	return rays[:count:count]
}

// Table returns all the rays of a channel that has a fixed number of them.
func (c Channel) Table() []channelgen.Ray {
	if c.IsEdited() {
		return c.edited.rays()
	}
	if c.Kind == Listed {
		return c.List.Rays
	}
	key := drawing{channel: c.Kind, seed: c.Seed}
	rays, isKnown := drawnTables.Get(key)
	if !isKnown {
		model := strings.ToUpper(strings.TrimPrefix(KindNames[c.Kind], "cdl-"))
		rays, _ = channelgen.CDL(model, cdlDelaySpreadNs/1e9, uint64(c.Seed)) // fails only on an unknown model
		drawnTables.Put(key, rays, 1)
	}
	return slices.Clone(rays)
}

// drawnTables holds the last few, since each control of a path asks for them in every frame.
var drawnTables = lru.New[drawing, []channelgen.Ray](16)

// MostPaths returns how many rays the channel can give.
func (c Channel) MostPaths() int {
	if c.Kind < firstCDL {
		return channelgen.MaxRays
	}
	if c.IsEdited() {
		return c.edited.count()
	}
	return len(c.Table())
}

// PathCount returns how many rays it does give.
func (c Channel) PathCount() int {
	const sparsePaths, paperRays = 6, 9 * channelgen.RaysPerCluster
	switch {
	case c.Paths != Auto:
		return c.Paths
	case c.Kind == Sparse:
		return sparsePaths
	case c.Kind == Clusters:
		return paperRays
	case c.Kind == ClustersLOS:
		return paperRays + 1
	}
	return c.MostPaths()
}
