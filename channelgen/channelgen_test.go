package channelgen

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var testGrid = csi.Grid{
	Samples: 8, Subcarriers: 64, Rows: 3, Cols: 8, IntervalS: 0.5e-3,
	CarrierHz: 3e9, SpacingHz: 30e3, CentreHz: 1e5, RowSpacing: 0.8, ColSpacing: 0.5,
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

// checkSpreads compares the RMS delay spread and the circular spreads of AOD, AOA, EOD and EOA.
func checkSpreads(t *testing.T, rays []Ray, delayS, toleranceS float64, wantDeg [4]float64, toleranceDeg float64) {
	t.Helper()
	var total, mean, square float64
	var sums [4]complex128
	for _, r := range rays {
		p := math.Pow(10, r.PowerDB/10)
		total, mean, square = total+p, mean+p*r.DelayS, square+p*r.DelayS*r.DelayS
		for i, deg := range []float64{r.AODDeg, r.AOADeg, r.EODDeg, r.EOADeg} {
			sums[i] += cmplx.Rect(p, deg*math.Pi/180)
		}
	}
	near(t, "delay spread", math.Sqrt(square/total-mean*mean/total/total), delayS, toleranceS)
	for i, name := range []string{"AOD", "AOA", "EOD", "EOA"} {
		near(t, name+" spread", math.Sqrt(-2*math.Log(cmplx.Abs(sums[i])/total))*180/math.Pi, wantDeg[i], toleranceDeg)
	}
}

func TestCDLSpreads(t *testing.T) {
	for _, c := range []struct {
		model   string
		rays    int
		delay   float64
		spreads [4]float64
	}{
		{"A", 460, 1.0001, [4]float64{71.03, 86.57, 28.31, 20.88}},
		{"B", 460, 1.0000, [4]float64{41.99, 60.11, 5.96, 10.39}},
		{"C", 480, 1.0000, [4]float64{37.40, 71.45, 4.07, 10.42}},
		{"D", 261, 0.9937, [4]float64{14.39, 15.61, 2.45, 1.54}},
		{"E", 281, 1.0000, [4]float64{12.44, 27.55, 1.42, 2.39}},
	} {
		t.Run(c.model, func(t *testing.T) {
			rays, err := CDL(c.model, 300e-9, 7)
			if err != nil || len(rays) != c.rays {
				t.Fatalf("%d rays, %v; want %d", len(rays), err, c.rays)
			}
			checkSpreads(t, rays, c.delay*300e-9, 0.00006*300e-9, c.spreads, 0.006)
		})
	}
	if _, err := CDL("F", 300e-9, 7); err == nil {
		t.Error("model F was accepted")
	}
}

// Spreads cannot tell up from down: CDL-D's direct ray leaves 98.5° from the zenith.
func TestCDLElevationIsAboveTheHorizon(t *testing.T) {
	rays, _ := CDL("D", 300e-9, 1)
	got := rays[0]
	got.PhaseDeg = 0
	if want := (Ray{PowerDB: -0.2, EODDeg: -8.5, AOADeg: -180, EOADeg: 8.5}); got != want {
		t.Errorf("direct ray = %+v, want %+v", got, want)
	}
}

func TestClusteredHasThePapersSpreads(t *testing.T) {
	for seed := range uint64(200) {
		rays, direct := Clustered(seed, 9, false), Clustered(seed, 9, true)
		if len(rays) != 180 || len(direct) != 181 {
			t.Fatalf("seed %d: %d and %d rays, want 180 and 181", seed, len(rays), len(direct))
		}
		checkSpreads(t, rays, 616e-9, 1e-15, [4]float64{87.1, 102.1, 56.4, 65.3}, 3)
		checkSpreads(t, direct, 616e-9, 1e-15, [4]float64{47.9, 89.9, 82.9, 84.6}, 3)
		first := Paths(direct, testGrid, Motion{})[0]
		near(t, "direct ray's amplitude", cmplx.Abs(first.Gain), math.Sqrt(0.3), 1e-12)
		near(t, "direct ray's delay", first.DelayS, 0, 0)
	}
}

func TestFewClusters(t *testing.T) {
	for count, want := range map[int]int{-1: 0, 0: 0, 1: 20, 2: 40} {
		rays := Clustered(1, count, false)
		if len(rays) != want {
			t.Errorf("%d clusters gave %d rays, want %d", count, len(rays), want)
		}
		for _, r := range rays {
			if sum := r.PowerDB + r.DelayS + r.AODDeg + r.EODDeg + r.AOADeg + r.EOADeg; math.IsNaN(sum - sum) {
				t.Fatalf("%d clusters gave %+v", count, r)
			}
		}
	}
}

func TestSparse(t *testing.T) {
	rays := Sparse(3, 200)
	if !slices.Equal(Sparse(3, 5), rays[:5]) {
		t.Error("a larger count moved the earlier rays")
	}
	if got := Sparse(3, -1); len(got) != 0 {
		t.Errorf("a negative count gave %v", got)
	}
	for _, r := range rays {
		near(t, "power", r.PowerDB, -5, 5)
		near(t, "delay", r.DelayS, 610e-9, 590e-9)
		near(t, "AOD", r.AODDeg, 0, 60)
		near(t, "EOD", r.EODDeg, 0, 30)
	}
}

func TestSeedAloneSetsTheRays(t *testing.T) {
	for name, draw := range map[string]func(uint64) []Ray{
		"sparse":    func(seed uint64) []Ray { return Sparse(seed, 4) },
		"clustered": func(seed uint64) []Ray { return Clustered(seed, 9, true) },
		"CDL":       func(seed uint64) []Ray { rays, _ := CDL("B", 1e-7, seed); return rays },
		"heading":   func(seed uint64) []Ray { return []Ray{{AOADeg: HeadingDeg(seed)}} },
	} {
		if first := draw(1); !slices.Equal(first, draw(1)) || slices.Equal(first, draw(2)) {
			t.Errorf("%s: want the same rays for one seed, and others for the next", name)
		}
	}
}

func TestSpeedAndPanelKeepTheScatterers(t *testing.T) {
	rays, wide := Clustered(5, 9, false), testGrid
	wide.Rows, wide.Cols, wide.ColSpacing = 16, 16, 1
	fast := Paths(rays, wide, Motion{SpeedKmh: 120, HeadingDeg: 40})
	for i, p := range Paths(rays, testGrid, Motion{SpeedKmh: 60, HeadingDeg: 40}) {
		p.U, p.DopplerHz, p.Drift = 2*p.U, 2*p.DopplerHz, 2*p.Drift
		if p != fast[i] {
			t.Fatalf("path %d = %+v, want %+v", i, fast[i], p)
		}
	}
}

func TestPathsClosedForms(t *testing.T) {
	const drift = 30 / 299_792_458.0 // at 108 km/h
	const doppler = drift * 3e9
	for _, c := range []struct {
		name   string
		ray    Ray
		motion Motion
		want   csi.Path
	}{
		{"at rest", Ray{AODDeg: 30, DelayS: 1e-7, PhaseDeg: 90}, Motion{}, csi.Path{U: 0.25, DelayS: 1e-7, Gain: 1i}},
		{"down and aside", Ray{AODDeg: -90, EODDeg: -60}, Motion{}, csi.Path{U: -0.25, V: -0.4 * math.Sqrt(3), Gain: 1}},
		{"towards", Ray{AOADeg: 70}, Motion{108, 70, false}, csi.Path{DopplerHz: doppler, Drift: -drift, Gain: 1}},
		{"away", Ray{AOADeg: 180}, Motion{108, 0, false}, csi.Path{DopplerHz: -doppler, Drift: drift, Gain: 1}},
		{"across", Ray{AOADeg: 90}, Motion{108, 0, false}, csi.Path{Gain: 1}},
		{"from above", Ray{EOADeg: 60}, Motion{108, 0, false}, csi.Path{DopplerHz: doppler / 2, Drift: -drift / 2, Gain: 1}},
		{"fixed delays", Ray{}, Motion{108, 0, true}, csi.Path{DopplerHz: doppler, Gain: 1}},
	} {
		got := Paths([]Ray{c.ray}, testGrid, c.motion)[0]
		near(t, c.name+": U", got.U, c.want.U, 1e-12)
		near(t, c.name+": V", got.V, c.want.V, 1e-12)
		near(t, c.name+": delay", got.DelayS, c.want.DelayS, 0)
		near(t, c.name+": Doppler", got.DopplerHz, c.want.DopplerHz, 1e-9)
		near(t, c.name+": drift", got.Drift, c.want.Drift, 1e-18)
		near(t, c.name+": gain error", cmplx.Abs(got.Gain-c.want.Gain), 0, 1e-12)
	}
}

func TestPathsNormalisePower(t *testing.T) {
	for _, dB := range []float64{-4000, -90, 0, 4000} {
		paths := Paths([]Ray{{PowerDB: dB}, {PowerDB: dB - 10}}, testGrid, Motion{})
		near(t, "strong gain", real(paths[0].Gain), math.Sqrt(10.0/11), 1e-12)
		near(t, "weak gain", real(paths[1].Gain), math.Sqrt(1.0/11), 1e-12)
	}
}

func mustSample(ctx context.Context, t *testing.T, paths []csi.Path, snrDB float64, seed uint64) []complex128 {
	t.Helper()
	h, err := Sample(ctx, testGrid, paths, snrDB, seed)
	if err != nil {
		t.Fatal(err)
	}
	return h.Data
}

func TestSampleIsTheDirectSum(t *testing.T) {
	paths := Paths(Sparse(1, 3), testGrid, Motion{SpeedKmh: 300})
	for i, got := range mustSample(t.Context(), t, paths, math.Inf(1), 1) {
		col, row := float64(i%8), float64(i/8%3)
		hz, s := 1e5+(float64(i/24%64)-31.5)*30e3, float64(i/24/64)*0.5e-3
		var want complex128
		for _, p := range paths {
			want += p.Gain * cmplx.Rect(1, 2*math.Pi*(p.U*col+p.V*row+p.DopplerHz*s-hz*(p.DelayS+p.Drift*s)))
		}
		if !(cmplx.Abs(got-want) < 1e-11) {
			t.Fatalf("entry %d = %v, want %v", i, got, want)
		}
	}
}

func TestSampleNoise(t *testing.T) {
	ctx := t.Context()
	energy := func(data []complex128) (sum float64) {
		for _, z := range data {
			sum += real(z * cmplx.Conj(z))
		}
		return sum
	}
	paths := []csi.Path{{U: 0.1, Gain: 3}, {V: 0.2, DelayS: 1e-7, Gain: 2i}}
	clean := mustSample(ctx, t, paths, math.Inf(1), 1)
	for _, snrDB := range []float64{-10, 0, 30} {
		noise := mustSample(ctx, t, paths, snrDB, 1)
		for i := range noise {
			noise[i] -= clean[i]
		}
		near(t, "SNR", 10*math.Log10(energy(clean)/energy(noise)), snrDB, 0.15)
	}
	noise := mustSample(ctx, t, nil, 20, 1)
	near(t, "noise power with no paths", energy(noise)/float64(len(noise)), 1, 0.03)
	var lagged complex128
	for i, z := range noise[testGrid.SampleSize():] {
		lagged += z * cmplx.Conj(noise[i])
	}
	near(t, "correlation between samples", cmplx.Abs(lagged)/energy(noise), 0, 0.03)
	if !slices.Equal(noise, mustSample(work.Serial(ctx), t, nil, 20, 1)) || slices.Equal(noise, mustSample(ctx, t, nil, 20, 2)) {
		t.Error("the noise must depend on the seed, and not on the number of workers")
	}
}

func TestSampleRefuses(t *testing.T) {
	for _, snrDB := range []float64{math.NaN(), math.Inf(-1), -301} {
		if _, err := Sample(t.Context(), testGrid, nil, snrDB, 1); err == nil {
			t.Errorf("an SNR of %g was accepted", snrDB)
		}
	}
	if _, err := Sample(t.Context(), csi.Grid{}, nil, 0, 1); err == nil {
		t.Error("an empty grid was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Sample(ctx, testGrid, nil, 0, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
