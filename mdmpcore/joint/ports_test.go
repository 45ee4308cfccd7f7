package joint_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/crb"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

// portsOf gives each port the scenario's paths with phases of its own.
func portsOf(t *testing.T, line string, seed, count int, snrDB float64) (ports []*csi.Tensor, truths [][]csi.Path) {
	h, paths := channelOf(t, fmt.Sprint(line, " seed=", seed))
	rng := rand.New(rand.NewPCG(uint64(seed), 9))
	for port := range count {
		own := slices.Clone(paths)
		for p := range own {
			own[p].Gain *= linalg.Phasor(rng.Float64())
		}
		sampled, err := channelgen.Sample(t.Context(), h.Grid, own, snrDB, uint64(100*seed+port))
		if err != nil {
			t.Fatal(err)
		}
		ports, truths = append(ports, sampled), append(truths, own)
	}
	return ports, truths
}

func fittedPorts(t *testing.T, ports []*csi.Tensor) []*joint.Model {
	t.Helper()
	models, err := joint.EstimatePorts(t.Context(), ports, joint.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return models
}

func TestPortsReachTheirBound(t *testing.T) {
	const seeds, aheadS = 15, 0.016
	var overBound, overExpected, overOnePort float64 // mean ratios of the errors' energies
	for seed := range seeds {
		ports, truths := portsOf(t, small, seed, 4, 20)
		m := fittedPorts(t, ports)[0]
		bound, err := crb.Compute(t.Context(), m.Grid(), truths[0], true, 20, truths[1:]...)
		if err != nil || len(m.Paths) != 4 || math.Abs(m.SNRDB-20) > 0.3 {
			t.Fatalf("seed %d: %d paths at %.1f dB, and %v", seed, len(m.Paths), m.SNRDB, err)
		}
		alone, _ := crb.Compute(t.Context(), m.Grid(), truths[0], true, 20)
		got := stats.PowerRatio(errorDB(t, m, truths[0], aheadS))
		overBound += got / bound.ErrorRatio(t.Context(), aheadS) / seeds
		overOnePort += got / alone.ErrorRatio(t.Context(), aheadS) / seeds
		overExpected += got / m.Predict(t.Context(), nil, aheadS) / seeds
	}
	if overBound < 0.6 || overBound > 1.6 || overExpected < 0.6 || overExpected > 1.6 || overOnePort > 0.4 {
		t.Errorf("the error is %.2f of the bound, %.2f of what was expected, and %.2f of one port's bound", overBound, overExpected, overOnePort)
	}
}

func TestPortsPartTheRaysOfClusters(t *testing.T) {
	var gainsDB []float64
	for seed := range 5 {
		ports, truths := portsOf(t, "rows=4 cols=4 subcarriers=32 channel=clusters paths=40", seed, 4, 20)
		alone := errorDB(t, fitted(t, ports[0], joint.Options{}), truths[0], soonS)
		gainsDB = append(gainsDB, alone-errorDB(t, fittedPorts(t, ports)[0], truths[0], soonS))
	}
	if stats.Median(gainsDB) < 3 {
		t.Errorf("the gains are %.1f dB", gainsDB)
	}
}

func TestEveryPortIsPredicted(t *testing.T) {
	for name, change := range map[string]func([]*csi.Tensor){
		"whole": func([]*csi.Tensor) {},
		"with holes of their own": func(ports []*csi.Tensor) {
			ports[1].Missing = csi.Missing{Samples: []int{3}, Entries: []int{5}}
			ports[2].Missing = csi.Missing{Samples: []int{9}, Antennas: []int{2}}
			for _, h := range ports {
				for sample := range h.Grid.Samples {
					observed.Blank(h.Sample(sample), h, sample)
				}
			}
		},
	} {
		for _, line := range []string{small, small + "samples=50"} {
			ports, truths := portsOf(t, line, 1, 3, 30)
			change(ports)
			for port, m := range fittedPorts(t, ports) {
				if got := errorDB(t, m, truths[port], soonS); got > -52 || len(m.Notes) > 0 {
					t.Errorf("%s, %s: port %d has %.1f dB, and %q", name, line, port, got, m.Notes)
				}
			}
		}
	}
}

func TestPortsOfNoiseGiveNoPaths(t *testing.T) {
	for seed := range 21 {
		ports, _ := portsOf(t, small+"paths=0", seed, 2+seed%7, 20)
		if m := fittedPorts(t, ports)[0]; len(m.Paths) > 0 {
			t.Errorf("seed %d: %d paths", seed, len(m.Paths))
		}
	}
}
