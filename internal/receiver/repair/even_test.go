package repair

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var (
	smallGrid = csi.Grid{
		Samples: 20, Subcarriers: 24, Rows: 4, Cols: 4,
		IntervalS: 1e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	twoPaths = []csi.Path{
		{U: 0.21, V: -0.13, DelayS: 300e-9, DopplerHz: 130, Drift: -130 / 3.5e9, Gain: 1},
		{U: -0.32, V: 0.27, DelayS: 1100e-9, DopplerHz: -210, Drift: 210 / 3.5e9, Gain: 0.3 + 0.5i},
	}
)

// sampled evaluates package csi's formula entry by entry, with the first sample at startS.
func sampled(g csi.Grid, paths []csi.Path, startS float64) []complex128 {
	var data []complex128
	for sample := range g.Samples {
		timeS := startS + g.TimeS(sample)
		for subcarrier := range g.Subcarriers {
			for antenna := range g.Antennas() {
				var sum complex128
				for _, p := range paths {
					onPanel := p.U*float64(antenna%g.Cols) + p.V*float64(antenna/g.Cols)
					cycles := onPanel + p.DopplerHz*timeS - g.OffsetHz(subcarrier)*(p.DelayS+p.Drift*timeS)
					sum += p.Gain * cmplx.Rect(1, 2*math.Pi*cycles)
				}
				data = append(data, sum)
			}
		}
	}
	return data
}

func holed(g csi.Grid, missing csi.Missing) *csi.Tensor {
	h := &csi.Tensor{Grid: g, Data: sampled(g, twoPaths, 0), Missing: missing}
	for sample := range g.Samples {
		observed.Blank(h.Sample(sample), h, sample)
	}
	return h
}

func evened(t *testing.T, h *csi.Tensor) *Repaired {
	t.Helper()
	before := slices.Clone(h.Data)
	repaired, err := Even(t.Context(), h)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(h.Data, before) || Needed(repaired.Tensor) {
		t.Fatalf("the input has changed, or %+v is still missing", repaired.Tensor.Missing)
	}
	return repaired
}

func TestHolesAreFilledAndTheRestIsKept(t *testing.T) {
	whole := sampled(smallGrid, twoPaths, 0)
	for note, missing := range map[string]csi.Missing{
		"3 samples":        {Samples: []int{4, 5, 13}},
		"2 subcarriers":    {Subcarriers: []int{11, 12}},
		"1 antenna":        {Antennas: []int{6}},
		"4 single entries": {Entries: []int{0, 777, 778, 5000}},
		"1 sample, 1 subcarrier, 1 antenna, 1 single entry": {
			Samples: []int{9}, Subcarriers: []int{3}, Antennas: []int{9}, Entries: []int{2000},
		},
	} {
		h := holed(smallGrid, missing)
		repaired := evened(t, h)
		var filled, wanted []complex128
		for i, z := range repaired.Tensor.Data {
			if h.Data[i] == 0 {
				filled = append(filled, z)
				wanted = append(wanted, whole[i])
			} else if z != h.Data[i] {
				t.Fatalf("%s: the observed entry %d has changed", note, i)
			}
		}
		if missDB := score.Of(filled, wanted).Decibels(); missDB > -40 || repaired.Note != note+" filled in by interpolation" {
			t.Errorf("%s: wrong by %.1f dB, with the note %q", note, missDB, repaired.Note)
		}
	}
}

func TestUnevenSamplesMoveToEvenTimesThatEndWithTheLast(t *testing.T) {
	g := smallGrid
	for sample := range g.Samples {
		g.TimesS = append(g.TimesS, (float64(sample)+0.3*math.Sin(float64(sample*sample)))*g.IntervalS)
	}
	repaired := evened(t, holed(g, csi.Missing{}))
	even := repaired.Tensor
	want := sampled(even.Grid, twoPaths, g.LastTimeS()-even.Grid.LastTimeS())
	if missDB := score.Of(even.Data, want).Decibels(); missDB > -40 || repaired.LagS() != 0 {
		t.Errorf("wrong by %.1f dB, with a lag of %g s", missDB, repaired.LagS())
	}
}

func TestEdgesAreCutAndPathsFindTheirWayBack(t *testing.T) {
	h := holed(smallGrid, csi.Missing{Samples: []int{0, 1, 19}, Subcarriers: []int{0}, Antennas: []int{0, 1, 2, 3, 4, 8, 12}})
	repaired := evened(t, h)
	g := repaired.Tensor.Grid
	if g.Samples != 17 || g.Subcarriers != 23 || g.Rows != 3 || g.Cols != 3 || repaired.LagS() != 1e-3 {
		t.Fatalf("got %+v, with a lag of %g s", g, repaired.LagS())
	}

	// As seen from the third sample, and from row 1, column 1.
	const startS = 2e-3
	inside := slices.Clone(twoPaths)
	for i, p := range twoPaths {
		inside[i].Gain *= cmplx.Rect(1, 2*math.Pi*(p.U+p.V+p.DopplerHz*startS))
		inside[i].DelayS += p.Drift * startS
	}
	if missDB := score.Of(repaired.Tensor.Data, sampled(g, inside, 0)).Decibels(); missDB > -200 {
		t.Errorf("the kept part is wrong by %.1f dB", missDB)
	}
	restored := sampled(smallGrid, repaired.Restore(inside), 0)
	if missDB := score.Of(restored, sampled(smallGrid, twoPaths, 0)).Decibels(); missDB > -200 {
		t.Errorf("the restored paths are wrong by %.1f dB", missDB)
	}
	expanded := slices.Repeat([]complex128{1}, smallGrid.SampleSize())
	repaired.Expand(expanded, repaired.Tensor.Sample(0))
	if !slices.Equal(expanded, h.Sample(2)) {
		t.Error("an expanded sample is not the original's")
	}
}

func TestNothingObservedIsAnError(t *testing.T) {
	g := smallGrid
	g.Samples = 2
	if _, err := Even(t.Context(), holed(g, csi.Missing{Samples: []int{0, 1}})); !errors.Is(err, ErrNothingObserved) {
		t.Errorf("got %v", err)
	}
}
