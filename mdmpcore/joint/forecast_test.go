package joint

import (
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// At the least noise, replicas differ by so little that their Gram matrix is singular to rounding error.
func TestReplicasThatAreNearlyAlikeKeepTheirGainsSmall(t *testing.T) {
	const rays = 40
	rng := rand.New(rand.NewPCG(5, 6))
	near := func(path fisher.Path, cycles float64) fisher.Path {
		for axis := range fisher.Delay {
			path.Step[axis] += cycles * rng.NormFloat64()
		}
		return path
	}
	b := &subband{}
	b.layout = fisher.Layout{Rows: 8, Cols: 8, Times: fisher.Centred(30), Tones: fisher.Centred(5)}
	b.unitEnergy = b.layout.PathEnergy()
	b.leastNoise = quietest
	var drawn []fisher.Path
	for range rays {
		ray := near(fisher.Path{Gain: 1}, 0.01)
		b.paths = append(b.paths, ray)
		for range replicas {
			drawn = append(drawn, near(ray, 1e-4))
		}
	}
	b.data = linalg.NewC(b.layout.Antennas(), b.layout.Points())
	b.layout.Basis(b.paths).Add(t.Context(), b.data, 1, b.paths)
	b.dataEnergy = linalg.Energy(b.data.Data)

	power := 0.0
	for _, replica := range b.smooth(t.Context(), drawn) {
		power += linalg.Abs2(replica.Gain)
	}
	if !(power < rays) {
		t.Errorf("the replicas of %d rays of unit gain have a power of %g", rays, power)
	}
}
