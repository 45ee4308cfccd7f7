// Package channelgen makes seeded test channels in two steps. A model draws rays:
// the scatterers, which depend on the seed alone. Paths then views them through a
// panel and a user's motion, so that changing either leaves the scatterers in place.
package channelgen

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	lightMPerS = 299_792_458.0
	radians    = math.Pi / 180
)

// Ray is one route from the panel to the user. Azimuth runs from +x, the panel's
// boresight, towards +y; elevation is above the horizon; and the arrival angles
// point back along the ray.
type Ray struct {
	PowerDB, PhaseDeg float64
	DelayS            float64
	AODDeg, EODDeg    float64
	AOADeg, EOADeg    float64
}

// Motion is how the user moves, in the horizontal plane.
type Motion struct {
	SpeedKmh, HeadingDeg float64
	// FixedDelays leaves out the drift of (6), as the paper's CDL-TID does.
	FixedDelays bool
}

// Each use of a seed has its own stream, so that one draw does not move another.
const (
	rayStream = iota + 1
	headingStream
	noiseStream // and upwards, one per sample
)

func stream(seed, use uint64) *rand.Rand { return rand.New(newSource(seed, use)) }

func newSource(seed, use uint64) *pcg {
	// Neighbouring seeds are scattered first, since PCG takes its state as given.
	mixer := rand.NewPCG(seed, seed^0x9e3779b97f4a7c15*use)
	return &pcg{high: mixer.Uint64(), low: mixer.Uint64() + use}
}

func uniform(rng *rand.Rand, low, high float64) float64 { return low + (high-low)*rng.Float64() }

// HeadingDeg returns the direction of travel that belongs to a seed.
func HeadingDeg(seed uint64) float64 { return uniform(stream(seed, headingStream), -180, 180) }

// Paths applies (1)–(9) to the rays and scales their total power to 1.
func Paths(rays []Ray, g csi.Grid, m Motion) []csi.Path {
	strongest := math.Inf(-1)
	for _, r := range rays {
		strongest = max(strongest, r.PowerDB)
	}
	total := 0.0
	for _, r := range rays {
		total += stats.PowerRatio(r.PowerDB - strongest)
	}
	paths := make([]csi.Path, len(rays))
	for i, r := range rays {
		closing := m.SpeedKmh / 3.6 * math.Cos(r.EOADeg*radians) * math.Cos((r.AOADeg-m.HeadingDeg)*radians)
		paths[i] = csi.Path{
			U:         g.ColSpacing * math.Cos(r.EODDeg*radians) * math.Sin(r.AODDeg*radians),
			V:         g.RowSpacing * math.Sin(r.EODDeg*radians),
			DelayS:    r.DelayS,
			DopplerHz: closing * g.CarrierHz / lightMPerS,
			Gain:      cmplx.Rect(math.Sqrt(stats.PowerRatio(r.PowerDB-strongest)/total), r.PhaseDeg*radians),
		}
		if !m.FixedDelays {
			paths[i].Drift = -closing / lightMPerS
		}
	}
	return paths
}

// Sparse draws separate rays within 10 dB of each other, leaving within ±60° of
// azimuth and ±30° of elevation, 20 to 1200 ns late. A larger count keeps the earlier rays.
func Sparse(seed uint64, count int) []Ray {
	rng := stream(seed, rayStream)
	rays := make([]Ray, max(count, 0))
	for i := range rays {
		rays[i] = Ray{
			PowerDB:  uniform(rng, -10, 0),
			PhaseDeg: uniform(rng, -180, 180),
			DelayS:   uniform(rng, 20e-9, 1200e-9),
			AODDeg:   uniform(rng, -60, 60),
			EODDeg:   uniform(rng, -30, 30),
			AOADeg:   uniform(rng, -180, 180),
			EOADeg:   uniform(rng, -30, 30),
		}
	}
	return rays
}
