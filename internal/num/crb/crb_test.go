package crb

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const radians = math.Pi / 180

func gridOf(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols, IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.45}
}

// ray is a path in a user's units: EOD and AOD in degrees, delay in ns, Doppler in Hz, and the gain's two parts.
type ray [6]float64

func pathsOf(g csi.Grid, drifting bool, rays ...ray) (paths []csi.Path) {
	for _, r := range rays {
		p := csi.Path{
			V: g.RowSpacing * math.Sin(r[0]*radians), U: g.ColSpacing * math.Cos(r[0]*radians) * math.Sin(r[1]*radians),
			DelayS: r[2] * 1e-9, DopplerHz: r[3], Gain: complex(r[4], r[5]),
		}
		if drifting {
			p.Drift = -p.DopplerHz / g.CarrierHz
		}
		paths = append(paths, p)
	}
	return paths
}

func boundOf(t *testing.T, g csi.Grid, drifting bool, snrDB float64, rays ...ray) *Bound {
	t.Helper()
	b, err := Compute(t.Context(), g, pathsOf(g, drifting, rays...), drifting, snrDB)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (d Deviation) values() [4]float64 {
	return [4]float64{d.EODDeg, d.AODDeg, d.DelayS * 1e9, d.DopplerHz}
}

// Rife and Boorstyn's bound for a tone holds on each axis. An axis of one point has none.
func TestOnePathClosedForm(t *testing.T) {
	const snr, aheadS = 100, 0.016
	for _, g := range []csi.Grid{gridOf(30, 273, 8, 8), gridOf(2, 5, 3, 2), gridOf(9, 8, 1, 4), gridOf(9, 8, 4, 1), gridOf(9, 1, 2, 3), gridOf(1, 8, 2, 3), gridOf(5, 1, 1, 1)} {
		entries := float64(g.Samples * g.SampleSize())
		cycles := func(n int) float64 { return math.Sqrt(6/(snr*entries*float64(n*n-1))) / (2 * math.Pi) }
		b := boundOf(t, g, false, 20, ray{0, 40, 300, 150, 0.3, -2})
		want := [4]float64{
			cycles(g.Rows) / g.RowSpacing / radians, cycles(g.Cols) / g.ColSpacing / math.Cos(40*radians) / radians,
			cycles(g.Subcarriers) / g.SpacingHz * 1e9, cycles(g.Samples) / g.IntervalS,
		}
		for i, got := range b.Paths[0].values() {
			if math.IsInf(want[i], 1) != math.IsNaN(got) || math.Abs(got/want[i]-1) > 1e-9 || b.Unresolved() > 0 {
				t.Errorf("%+v: got %+v, want %v", g, b.Paths[0], want)
			}
		}
		if g.Samples == 1 {
			continue
		}
		// The gain costs two real unknowns and each other axis one. The Doppler's error grows from the middle sample.
		unknowns := float64(2 + min(1, g.Rows-1) + min(1, g.Cols-1) + min(1, g.Subcarriers-1))
		ratio := unknowns/(2*snr*entries) + math.Pow(2*math.Pi*want[3]*(aheadS+g.LastTimeS()/2), 2)
		if got := b.ErrorRatio(t.Context(), aheadS); !(math.Abs(got/ratio-1) < 1e-9) {
			t.Errorf("%+v: the prediction's bound is %g, want %g", g, got, ratio)
		}
	}
}

// directSum is the formula in package csi's documentation, as real and imaginary parts.
func directSum(g csi.Grid, paths []csi.Path, timesS []float64) *mat.VecDense {
	var parts []float64
	for _, timeS := range timesS {
		for i := range g.SampleSize() {
			var z complex128
			for _, p := range paths {
				cycles := p.U*float64(i%g.Cols) + p.V*float64(i/g.Cols%g.Rows) + p.DopplerHz*timeS - g.OffsetHz(i/g.Antennas())*(p.DelayS+p.Drift*timeS)
				z += p.Gain * cmplx.Rect(1, 2*math.Pi*cycles)
			}
			parts = append(parts, real(z), imag(z))
		}
	}
	return mat.NewVecDense(len(parts), parts)
}

func TestSeveralPathsMatchADenseFisherMatrix(t *testing.T) {
	const snrDB, change = 35, 1e-4
	rays := []ray{{20, 35, 300, 310, 1, 0.2}, {26, 44, 380, 220, -0.4, 0.6}, {-35, -50, 900, -380, 0.1, -0.3}}
	wide := gridOf(8, 7, 4, 3) // its drift moves a delay by much of a cell
	wide.CarrierHz, wide.CentreHz = 2e7, 3e6
	for _, g := range []csi.Grid{gridOf(7, 10, 3, 4), wide} {
		for _, drifting := range []bool{false, true} {
			// linearise returns the Jacobian and the energy of the channel at those times.
			linearise := func(timesS ...float64) (*mat.Dense, float64) {
				h := directSum(g, pathsOf(g, drifting, rays...), timesS)
				jacobian := mat.NewDense(h.Len(), 6*len(rays), nil)
				for j := range 6 * len(rays) {
					above, below := slices.Clone(rays), slices.Clone(rays)
					above[j/6][j%6] += change
					below[j/6][j%6] -= change
					column := directSum(g, pathsOf(g, drifting, above...), timesS)
					column.SubVec(column, directSum(g, pathsOf(g, drifting, below...), timesS))
					column.ScaleVec(0.5/change, column)
					jacobian.SetCol(j, column.RawVector().Data)
				}
				return jacobian, mat.Dot(h, h)
			}
			var timesS []float64
			for i := range g.Samples {
				timesS = append(timesS, g.TimeS(i))
			}
			jacobian, energy := linearise(timesS...)
			var information, covariance mat.Dense
			information.Mul(jacobian.T(), jacobian)
			if err := covariance.Inverse(&information); err != nil {
				t.Fatal(err)
			}
			covariance.Scale(energy/float64(g.Samples*g.SampleSize())*math.Pow(10, -snrDB/10.0)/2, &covariance)
			b := boundOf(t, g, drifting, snrDB, rays...)
			for p, d := range b.Paths {
				for i, got := range d.values() {
					if want := math.Sqrt(covariance.At(6*p+i, 6*p+i)); !(math.Abs(got/want-1) < 1e-6) || !d.Resolved {
						t.Errorf("drifting %v, path %d, value %d: got %g, want %g; resolved %v", drifting, p, i, got, want, d.Resolved)
					}
				}
			}
			for _, aheadS := range []float64{0, 0.0007, 0.016} {
				ahead, energy := linearise(g.LastTimeS() + aheadS)
				var spread mat.Dense
				spread.Product(ahead.T(), ahead, &covariance)
				if got, want := b.ErrorRatio(t.Context(), aheadS), mat.Trace(&spread)/energy; !(math.Abs(got/want-1) < 1e-6) {
					t.Errorf("drifting %v, %g s ahead: got %g, want %g", drifting, aheadS, got, want)
				}
			}
		}
	}
}

func TestUnresolvedPathsAreFlagged(t *testing.T) {
	first, apart := ray{10, 20, 300, 100, 1, 0}, ray{-20, -40, 900, -200, 0, 1}
	for name, c := range map[string]struct {
		second ray
		snrDB  float64
		want   [3]bool
	}{
		"apart in Doppler alone":       {ray{10, 20, 300, 300, 0, 1}, 20, [3]bool{true, true, true}},
		"close":                        {ray{10, 20, 300, 105, 0, 1}, 20, [3]bool{false, false, true}},
		"close, with little noise":     {ray{10, 20, 300, 105, 0, 1}, 100, [3]bool{true, true, true}},
		"identical":                    {first, 20, [3]bool{false, false, true}},
		"identical, with little noise": {first, 200, [3]bool{false, false, true}},
		"below the noise":              {ray{30, 0, 600, 0, 1e-3, 0}, 20, [3]bool{true, false, true}},
		"of no gain":                   {ray{30, 0, 600, 0, 0, 0}, 20, [3]bool{true, false, true}},
	} {
		b := boundOf(t, gridOf(12, 16, 4, 4), true, c.snrDB, first, c.second, apart)
		if got := [3]bool{b.Paths[0].Resolved, b.Paths[1].Resolved, b.Paths[2].Resolved}; got != c.want {
			t.Errorf("%s: resolved %v, want %v", name, got, c.want)
		}
	}
}

func TestClustersHaveNoBound(t *testing.T) {
	g := gridOf(30, 273, 8, 8)
	for seed := range uint64(5) {
		for _, rays := range []int{20, 180, 400} {
			b, err := Compute(t.Context(), g, channelgen.Paths(channelgen.Clustered(seed, rays, false), g, channelgen.Motion{SpeedKmh: 120}), true, 20)
			if !errors.Is(err, ErrUnresolved) && (err != nil || b.Unresolved() == 0) {
				t.Errorf("seed %d, %d rays: resolved, with error %v", seed, rays, err)
			}
		}
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	small := gridOf(16, 64, 8, 8)
	for _, c := range []struct {
		ctx   context.Context
		grid  csi.Grid
		paths int
		want  error
	}{
		{t.Context(), small, 50, nil},
		{t.Context(), small, mostPaths + 1, ErrTooLarge},
		{t.Context(), gridOf(1024, 1024, 2, 2), 3, nil},
		{t.Context(), gridOf(1<<14, 64, 8, 8), 33, ErrTooLarge},
		{cancelled, small, 3, context.Canceled},
		{cancelled, small, 50, context.Canceled},
	} {
		paths := channelgen.Paths(channelgen.Sparse(1, c.paths), c.grid, channelgen.Motion{SpeedKmh: 120})
		if b, err := Compute(c.ctx, c.grid, paths, true, 40); !errors.Is(err, c.want) || err == nil && (len(b.Paths) != c.paths || b.Unresolved() > 0) {
			t.Errorf("%d paths on %+v: got %v, want %v", c.paths, c.grid, err, c.want)
		}
	}
}
