package mdmpcore

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// inexact gives one path's value at an entry, for a simulator or receiver that departs from plane waves.
type inexact func(p csi.Path, at entry) complex128

type entry struct {
	timeS, offsetHz float64
	row, col        float64
}

func (at entry) cycles(p csi.Path) float64 {
	return p.U*at.col + p.V*at.row + p.DopplerHz*at.timeS - at.offsetHz*(p.DelayS+p.Drift*at.timeS)
}

func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// float32Phases rounds a phase that includes the carrier's, as Sionna does.
func float32Phases(p csi.Path, at entry) complex128 {
	const carrierHz = 3.5e9
	radians := float32(2 * math.Pi * (p.DopplerHz*at.timeS - (carrierHz+at.offsetHz)*p.DelayS))
	return p.Gain * cmplx.Rect(1, float64(radians)) * turn(p.U*at.col+p.V*at.row)
}

// turningAngles is a user who passes close to the scatterers, whose wavefronts are curved.
func turningAngles(p csi.Path, at entry) complex128 {
	p.U += 0.1 * p.V * at.timeS
	p.DopplerHz *= 1 + 0.2*at.timeS
	curvature := 2e-4 * (at.row*at.row + at.col*at.col)
	beamSquint := at.offsetHz / 3.5e9 * (p.U*at.col + p.V*at.row)
	return p.Gain * turn(at.cycles(p)+curvature+beamSquint)
}

// changingGains fades each path slowly, over time and over the band.
func changingGains(p csi.Path, at entry) complex128 {
	overTime := math.Sin(30*at.timeS + 20*p.U)
	overBand := math.Abs(at.offsetHz/10e6 - p.V)
	return p.Gain * complex(1+0.05*overTime+0.02*overBand, 0) * turn(at.cycles(p))
}

// miscalibrated gives each antenna a phase error of up to 5°.
func miscalibrated(p csi.Path, at entry) complex128 {
	scrambled := math.Sin(1000 * (at.row + 8.3*at.col))
	return p.Gain * turn(at.cycles(p)+5.0/360*scrambled)
}

func (model inexact) at(g csi.Grid, paths []csi.Path, timeS float64) []complex128 {
	h := make([]complex128, g.SampleSize())
	for i := range h {
		at := entry{
			timeS:    timeS,
			offsetHz: g.OffsetHz(i / g.Antennas()),
			row:      float64(i / g.Cols % g.Rows),
			col:      float64(i % g.Cols),
		}
		for _, p := range paths {
			h[i] += model(p, at)
		}
	}
	return h
}

func (model inexact) history(g csi.Grid, paths []csi.Path) *csi.Tensor {
	h := &csi.Tensor{Grid: g}
	for t := range g.Samples {
		h.Data = append(h.Data, model.at(g, paths, g.TimeS(t))...)
	}
	return h
}

func errorAgainstDB(t *testing.T, r *Result, want []complex128, csiDelayS float64) float64 {
	t.Helper()
	got, err := r.Predict(t.Context(), csiDelayS)
	if err != nil {
		t.Fatal(err)
	}
	var miss, size float64
	for i, z := range want {
		miss = math.Hypot(miss, cmplx.Abs(got[i]-z))
		size = math.Hypot(size, cmplx.Abs(z))
	}
	return 20 * math.Log10(miss/size)
}

// lineOfSight is one strong path over two weak clusters.
func lineOfSight(g csi.Grid, seed uint64) []csi.Path {
	rays := channelgen.Clustered(seed, 2, true)
	rays[0].PowerDB += 18
	return atPaperSpeed(rays, g, seed)
}

func fourPaths(g csi.Grid, seed uint64) []csi.Path {
	return separatePaths(rand.New(rand.NewPCG(seed, 0)), g, 4, true)
}

func TestAutomaticOrderRivalsTheBestSmallOneOnInexactData(t *testing.T) {
	const (
		csiDelayS   = 4e-3
		allowanceDB = 5 // the best order is picked in hindsight
	)
	for _, c := range []struct {
		name    string
		model   inexact
		paths   func(csi.Grid, uint64) []csi.Path
		samples int
		limitDB float64
	}{
		{"float32 phases", float32Phases, fourPaths, 30, -45},
		{"turning angles", turningAngles, fourPaths, 30, -20},
		{"turning angles, long history", turningAngles, fourPaths, 100, -10},
		{"turning angles, line of sight", turningAngles, lineOfSight, 30, -10},
		{"changing gains", changingGains, fourPaths, 30, -20},
		{"changing gains, line of sight", changingGains, lineOfSight, 30, -10},
		{"miscalibrated", miscalibrated, fourPaths, 30, -20},
	} {
		t.Run(c.name, func(t *testing.T) {
			g := gridOf(c.samples, 32, 4, 6)
			for seed := uint64(1); seed <= 3; seed++ {
				truth := c.paths(g, seed)
				h := c.model.history(g, truth)
				want := c.model.at(g, truth, g.LastTimeS()+csiDelayS)
				score := func(o Options) float64 { return errorAgainstDB(t, estimate(t, h, o), want, csiDelayS) }
				bestDB := math.Inf(1)
				for _, order := range []int{1, 2, 4, 8, 16} {
					bestDB = min(bestDB, score(Options{Order: order}))
				}
				gotDB := score(Options{})
				if gotDB > min(c.limitDB, bestDB+allowanceDB) {
					t.Errorf("seed %d: %.1f dB, want at most %g, and near a fixed order's %.1f", seed, gotDB, c.limitDB, bestDB)
				}
			}
		})
	}
}

func TestThresholdCountsRoundingErrorAsPaths(t *testing.T) {
	g := gridOf(30, 64, 4, 8)
	h := inexact(float32Phases).history(g, fourPaths(g, 1))
	plain := estimate(t, h, Options{OrderRule: OrderByThreshold})
	searched := estimate(t, h, Options{})
	if len(plain.Paths) < 20 || plain.UnusedPaths != 0 {
		t.Errorf("the threshold gives %d paths and %d unused, want 20 or more and none", len(plain.Paths), plain.UnusedPaths)
	}
	if len(searched.Paths) > 8 || searched.UnusedPaths < 12 {
		t.Errorf("the backtest gives %d paths and %d unused, want about 4 and the rest",
			len(searched.Paths), searched.UnusedPaths)
	}
	above := slices.IndexFunc(searched.SingularDB, func(dB float64) bool { return dB < searched.ThresholdDB })
	if above != len(searched.Paths) {
		t.Errorf("%d values lie above the reported threshold, but there are %d paths", above, len(searched.Paths))
	}
}

// A pencil of 192 columns cannot hold 360 rays. Its full order would take twenty times as long, and predict nothing.
func TestAnOverflowingPencilIsNotTakenWhole(t *testing.T) {
	g := gridOf(30, 64, 8, 8)
	for _, c := range []struct {
		clusters  int
		overflows bool
	}{{18, true}, {3, false}} {
		h := sample(t, g, atPaperSpeed(channelgen.Clustered(1, c.clusters, false), g, 1), noNoise, 1)
		for i, z := range h.Data {
			h.Data[i] = complex128(complex64(z))
		}
		s := newSketch(newPencilMatrix(h.Sample(g.Samples-1), linalg.Shape{64, 8, 8}, linalg.Shape{57, 5, 6}))
		s.grow(t.Context(), s.most, 0)
		if s.overflows() != c.overflows {
			t.Errorf("%d clusters: the pencil overflows: %v", c.clusters, s.overflows())
		}
	}
}

func TestBacktestAgreesWithTheThresholdOnSeparatePaths(t *testing.T) {
	g := gridOf(30, 64, 8, 8)
	for _, snrDB := range []float64{20, 40, noNoise} {
		for seed := uint64(1); seed <= 5; seed++ {
			h := sample(t, g, atPaperSpeed(channelgen.Sparse(seed, 6), g, seed), snrDB, seed)
			plain := estimate(t, h, Options{OrderRule: OrderByThreshold})
			if searched := estimate(t, h, Options{}); !slices.Equal(searched.Paths, plain.Paths) {
				t.Errorf("seed %d at %g dB: got %+v, want %+v", seed, snrDB, searched.Paths, plain.Paths)
			}
		}
	}
}

// In these channels, rays that differ only in delay are lost to Algorithm 2, and only their drift gives their Dopplers.
func TestDriftMendsTheDopplersOfCrowdedRays(t *testing.T) {
	if testing.Short() {
		t.Skip("180 rays are slow")
	}
	g := paperGrid()
	for _, c := range []struct {
		seed     uint64
		speedKmh float64
	}{{27, 120}, {5, 30}} {
		motion := channelgen.Motion{SpeedKmh: c.speedKmh, HeadingDeg: channelgen.HeadingDeg(c.seed)}
		truth := channelgen.Paths(channelgen.Clustered(c.seed, 9, false), g, motion)
		r := estimate(t, sample(t, g, truth, noNoise, c.seed), Options{})
		if gotDB := errorDB(t, r, truth, paperCSIDelayS); gotDB > -15 {
			t.Errorf("seed %d at %g km/h: %.1f dB, want at most -15", c.seed, c.speedKmh, gotDB)
		}
	}
}

// Dopplers that were taken from the drift would be off by the ratio of the two carriers.
func TestAMisstatedCarrierDoesNotSpoilCrowdedRays(t *testing.T) {
	g := gridOf(30, 64, 8, 8)
	truth := atPaperSpeed(channelgen.Clustered(1, 2, false), g, 1)
	h := sample(t, g, truth, noNoise, 1)
	h.Grid.CarrierHz *= 2
	if gotDB := errorDB(t, estimate(t, h, Options{}), truth, paperCSIDelayS); gotDB > -20 {
		t.Errorf("%.1f dB, want at most -20", gotDB)
	}
}
