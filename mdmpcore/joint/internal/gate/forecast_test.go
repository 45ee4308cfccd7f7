package gate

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
	g := &Gate{ports: 1}
	g.layout = fisher.Layout{Rows: 8, Cols: 8, Times: fisher.Centred(30), Tones: fisher.Centred(5)}
	g.unitEnergy = g.layout.PathEnergy()
	g.given.LeastNoise = Quietest
	var drawn []fisher.Path
	for range rays {
		ray := near(fisher.Path{Gains: []complex128{1}}, 0.01)
		g.paths = append(g.paths, ray)
		for range replicas {
			drawn = append(drawn, near(ray, 1e-4))
		}
	}
	g.data = linalg.NewC(g.layout.Antennas(), g.layout.Points())
	g.layout.Basis(g.paths).Add(t.Context(), g.data, 1, g.paths)
	g.dataEnergy = linalg.Energy(g.data.Data)

	power := 0.0
	for _, replica := range g.smooth(t.Context(), drawn) {
		power += replica.Power()
	}
	if !(power < rays) {
		t.Errorf("the replicas of %d rays of unit gain have a power of %g", rays, power)
	}
}
