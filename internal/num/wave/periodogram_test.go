package wave_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func grid(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols, IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5}
}

func path(g csi.Grid, eodDeg, aodDeg, delayNs, dopplerHz float64, gain complex128) csi.Path {
	eod, aod := eodDeg*math.Pi/180, aodDeg*math.Pi/180
	return csi.Path{U: g.ColSpacing * math.Cos(eod) * math.Sin(aod), V: g.RowSpacing * math.Sin(eod), DelayS: delayNs / 1e9, DopplerHz: dopplerHz, Gain: gain}
}

func tensor(t *testing.T, g csi.Grid, paths ...csi.Path) *csi.Tensor {
	t.Helper()
	h, err := channelgen.Sample(t.Context(), g, paths, math.Inf(1), 1)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// level returns the power in the cell that holds a point.
func level(m *wave.Spectrum, x, y float64) float64 {
	cell := func(axis []float64, v float64) int { return int(math.Round((v - axis[0]) / (axis[1] - axis[0]))) }
	return m.DB[cell(m.Y, y)][cell(m.X, x)]
}

func TestPathsShowAtTheirPlaceAndPower(t *testing.T) {
	// The last grid is longer than the part that is transformed, and its peaks are narrower than a cell.
	for _, g := range []csi.Grid{grid(16, 48, 8, 8), grid(15, 37, 7, 9), grid(130, 1030, 1, 1)} {
		h := tensor(t, g, path(g, 15, -30, 400, 300, 1), path(g, -21, 45, 1500, -100, 0.5i))
		check := func(name string, m *wave.Spectrum, x, y, low, high float64) {
			if got := level(m, x, y); got < low || got > high {
				t.Errorf("%d tones, %s at (%g, %g): %.1f dB, want %g to %g", g.Subcarriers, name, x, y, got, low, high)
			}
		}
		m := wave.DelayDopplerSpectrum(h)
		check("delay and Doppler", m, 400, 300, -1.5, 0)
		check("delay and Doppler", m, 1500, -100, -7.5, -4.5)
		check("delay and Doppler", m, 400, -300, -100, -25)
		if m = wave.AngleSpectrum(h); g.Antennas() > 1 {
			check("angles", m, -30, 15, -1, 0)
			check("angles", m, 45, -21, -7, -5)
			check("angles", m, 30, 15, -100, -20)
			check("angles", m, -30, -15, -100, -20)
			check("aliased angles", m, 0, 60, -100, -100)
		}
	}
}

func TestDegenerateDataGivesFiniteMaps(t *testing.T) {
	for _, g := range []csi.Grid{grid(1, 1, 1, 1), grid(2, 1, 1, 5), grid(1, 3, 5, 1)} {
		for gain, wantPeak := range map[complex128]float64{1e-14: 0, 1e14: 0, 0: -100} {
			h := tensor(t, g, path(g, 10, 20, 300, 50, gain))
			for _, m := range []*wave.Spectrum{wave.AngleSpectrum(h), wave.DelayDopplerSpectrum(h)} {
				all := slices.Concat(m.DB...)
				if len(all) != len(m.X)*len(m.Y) || !slices.IsSorted(m.X) || !slices.IsSorted(m.Y) || slices.Max(all) != wantPeak || slices.Min(all) < -100 {
					t.Errorf("%+v, gain %g: %d cells from %g to %g dB", g, gain, len(all), slices.Min(all), slices.Max(all))
				}
			}
		}
	}
}
