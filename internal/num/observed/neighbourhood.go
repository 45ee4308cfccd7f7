package observed

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// EnoughLines is how many lines a covariance is taken from. Its error is then 3%; more only cost time.
const EnoughLines = 1024

// Neighbourhood is a few targets that lie close together on an axis, and the indices that they are interpolated from.
type Neighbourhood struct {
	Targets []int // indices into the list that Neighbourhoods was given
	Sources []int // rising indices along the axis
}

// Neighbourhoods splits the targets into groups, and gives each the nearest of the part's indices along the axis.
func (p Part) Neighbourhoods(g csi.Grid, axis Axis, targets []wiener.Point) []Neighbourhood {
	// The number of sources is the most waves that can be told apart, and the time grows as its cube.
	// A group is half as wide, so that each of its targets has sources on both sides.
	sources, width := 48, 24.0
	switch {
	case axis == Antennas && g.Rows > 1 && g.Cols > 1:
		sources, width = 64, 8
	case len(p[axis]) > 512: // a long recording
		sources, width = 24, 12
	}
	var groups []Neighbourhood
	groupOf := map[wiener.Point]int{}
	points := axis.Points(g, p[axis])
	for i, target := range targets {
		centre := wiener.Point{}
		for c, x := range target {
			centre[c] = (math.Floor(x/width)+0.5)*width - 0.5
		}
		if len(points) <= sources {
			centre = wiener.Point{}
		}
		if _, known := groupOf[centre]; !known {
			groupOf[centre] = len(groups)
			var group Neighbourhood
			for _, near := range wiener.Nearest(points, centre, sources) {
				group.Sources = append(group.Sources, p[axis][near])
			}
			groups = append(groups, group)
		}
		group := &groups[groupOf[centre]]
		group.Targets = append(group.Targets, i)
	}
	return groups
}

// Covariance returns that of the part's indices along an axis.
func (p Part) Covariance(ctx context.Context, h *csi.Tensor, axis Axis) linalg.CMatrix {
	return wiener.Covariance(ctx, p.Lines(h, axis, EnoughLines))
}

// Spectrum learns the part's spectrum along an axis, on which it should have a few dozen indices at most.
func (p Part) Spectrum(ctx context.Context, h *csi.Tensor, axis Axis) *wiener.Spectrum {
	return wiener.Learn(ctx, axis.Points(h.Grid, p[axis]), p.Covariance(ctx, h, axis))
}

// Pick returns the values at those positions.
func Pick[T any](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = values[position]
	}
	return picked
}
