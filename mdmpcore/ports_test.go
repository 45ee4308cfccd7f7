package mdmpcore

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// portsOf gives each port the paths with phases of its own.
func portsOf(t *testing.T, g csi.Grid, paths []csi.Path, count int, snrDB float64, seed uint64) (ports []*csi.Tensor, truths [][]csi.Path) {
	rng := rand.New(rand.NewPCG(seed, 9))
	for port := range uint64(count) {
		own := slices.Clone(paths)
		for p := range own {
			own[p].Gain *= linalg.Phasor(rng.Float64())
		}
		ports = append(ports, sample(t, g, own, snrDB, 100*seed+port))
		truths = append(truths, own)
	}
	return ports, truths
}

func estimatePorts(t *testing.T, ports []*csi.Tensor, o Options) []*Result {
	t.Helper()
	e, err := NewPortsEstimator(ports)
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.MDMPPorts(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestEachPortGetsItsOwnGains(t *testing.T) {
	g := gridOf(12, 24, 4, 4)
	for _, scale := range []complex128{1, 1e-150} {
		paths := separatePaths(rand.New(rand.NewPCG(1, 0)), g, 4, true)
		for p := range paths {
			paths[p].Gain *= scale
		}
		ports, truths := portsOf(t, g, paths, 3, math.Inf(1), 1)
		for port, r := range estimatePorts(t, ports, Options{}) {
			if got := errorDB(t, r, truths[port], 0.016); !(got < -120) {
				t.Errorf("port %d at a scale of %g: %.1f dB", port, scale, got)
			}
		}
	}
}

// Four times the data should take 6 dB off the error.
func TestFourPortsPredictBetterThanOne(t *testing.T) {
	g := gridOf(16, 32, 4, 4)
	var gainsDB []float64
	for seed := range uint64(15) {
		ports, truths := portsOf(t, g, separatePaths(rand.New(rand.NewPCG(seed, 0)), g, 4, true), 4, 20, seed)
		alone := errorDB(t, estimate(t, ports[0], Options{}), truths[0], 0.004)
		gainsDB = append(gainsDB, alone-errorDB(t, estimatePorts(t, ports, Options{})[0], truths[0], 0.004))
	}
	if median(gainsDB) < 4 {
		t.Errorf("the gains are %.1f dB", gainsDB)
	}
}

// A pencil of two columns holds two paths for each port.
func TestPortsRaiseThePencilsCapacity(t *testing.T) {
	g := gridOf(6, 8, 3, 3)
	o := Options{Pencil: Pencil{L: 3, R: 3, K: 8, Q: 6}, Order: 5}
	ports, truths := portsOf(t, g, separatePaths(rand.New(rand.NewPCG(2, 0)), g, 5, true), 3, math.Inf(1), 2)
	limits := o.Pencil.PortLimits(g, 3)
	got := errorDB(t, estimatePorts(t, ports, o)[0], truths[0], 0.004)
	if columns := limits[len(limits)-1].Paths; columns != 6 || got > -100 {
		t.Errorf("%d columns give %.1f dB", columns, got)
	}
}

func TestPortsOfNoiseGiveNoPaths(t *testing.T) {
	for seed := range uint64(20) {
		ports, _ := portsOf(t, gridOf(4, 48, 4, 4), nil, 2+int(seed%7), 20, seed)
		if r := estimatePorts(t, ports, Options{OrderRule: OrderByThreshold})[0]; len(r.Paths) > 0 {
			t.Errorf("seed %d: %d paths", seed, len(r.Paths))
		}
	}
}

func TestPortsThatCannotShareAreRefused(t *testing.T) {
	h := sample(t, gridOf(4, 8, 2, 2), nil, 20, 1)
	for want, ports := range map[string][]*csi.Tensor{
		"no CSI":             {h, nil},
		"port 2 has another": {h, sample(t, gridOf(4, 8, 4, 1), nil, 20, 1)},
		"17 ports":           slices.Repeat([]*csi.Tensor{h}, 17),
	} {
		if _, err := NewPortsEstimator(ports); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}
