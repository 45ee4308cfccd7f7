package observed

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// numbered returns a tensor whose entry at a sample, subcarrier and antenna is 10000·sample + 100·subcarrier + antenna + 1.
func numbered(samples, subcarriers, rows, cols int) *csi.Tensor {
	h := &csi.Tensor{Grid: csi.Grid{
		Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols,
		IntervalS: 1e-3, CarrierHz: 3e9, SpacingHz: 1e5, RowSpacing: 0.5, ColSpacing: 0.5,
	}}
	for sample := range samples {
		for subcarrier := range subcarriers {
			for antenna := range rows * cols {
				h.Data = append(h.Data, complex(float64(10000*sample+100*subcarrier+antenna+1), 0))
			}
		}
	}
	return h
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestValidateWantsRisingIndicesOnTheGrid(t *testing.T) {
	h := numbered(3, 2, 1, 2)
	h.Missing = csi.Missing{Samples: []int{0, 2}, Subcarriers: []int{1}, Antennas: []int{1}, Entries: []int{11}}
	if err := Validate(h); err != nil {
		t.Error(err)
	}
	for _, h.Missing = range []csi.Missing{
		{Samples: []int{3}}, {Samples: []int{1, 1}}, {Subcarriers: []int{2}}, {Antennas: []int{-1}}, {Entries: []int{12}},
	} {
		if Validate(h) == nil {
			t.Errorf("%+v is accepted", h.Missing)
		}
	}
}

func TestAWindowCountsFromItsFirstSample(t *testing.T) {
	h := numbered(5, 1, 1, 2)
	h.Grid.TimesS = []float64{0, 1, 3, 7, 8}
	h.Missing = csi.Missing{Samples: []int{0, 2, 4}, Antennas: []int{0}, Entries: []int{1, 3, 7, 8}}
	window := Window(h, 1, 4)
	wantEqual(t, "data", window.Data, []complex128{10001, 10002, 20001, 20002, 30001, 30002})
	wantEqual(t, "times", window.Grid.TimesS, []float64{0, 2, 6})
	wantEqual(t, "missing", window.Missing, csi.Missing{Samples: []int{1}, Antennas: []int{0}, Entries: []int{1, 5}})
}

func TestBlankZeroesWhatASampleLacks(t *testing.T) {
	h := numbered(3, 3, 1, 3)
	h.Missing = csi.Missing{Samples: []int{0}, Subcarriers: []int{1}, Antennas: []int{2}, Entries: []int{9 + 6}}
	for sample, want := range [][]complex128{
		{0, 0, 0, 0, 0, 0, 0, 0, 0},
		{1, 1, 0, 0, 0, 0, 0, 1, 0},
		{1, 1, 0, 0, 0, 0, 1, 1, 0},
	} {
		values := slices.Repeat([]complex128{1}, 9)
		Blank(values, h, sample)
		wantEqual(t, "a blanked sample", values, want)
	}
}

func TestLatestLooksBackPastHoles(t *testing.T) {
	h := numbered(4, 1, 1, 3)
	h.Missing = csi.Missing{Samples: []int{3}, Entries: []int{3 + 2, 6 + 1, 6 + 2}}
	for sample := range 4 {
		Blank(h.Sample(sample), h, sample)
	}
	wantEqual(t, "the latest values", Latest(h), []complex128{20001, 10002, 3})
}

func TestLinesHoldTheObservedEntries(t *testing.T) {
	h := numbered(3, 3, 1, 2)
	h.Missing = csi.Missing{Samples: []int{1}, Subcarriers: []int{0}, Antennas: []int{0}}
	part := Of(h)
	wantEqual(t, "along time", part.Lines(h, Samples, math.MaxInt).Data, []complex128{102, 20102, 202, 20202})
	wantEqual(t, "along the band", part.Lines(h, Subcarriers, math.MaxInt).Data, []complex128{102, 202, 20102, 20202})
}

func TestAChoiceOfLinesRepeatsNone(t *testing.T) {
	h := numbered(2, 30, 4, 4)
	starts := Of(h).LineStarts(h.Grid, Samples, 100)
	slices.Sort(starts)
	if len(slices.Compact(starts)) != 100 || starts[99] >= h.Grid.SampleSize() || starts[99] < h.Grid.SampleSize()/2 {
		t.Errorf("want 100 lines from all over the first sample; got %v", starts)
	}
}

func TestEachTargetHasSourcesOnBothSides(t *testing.T) {
	h := numbered(1, 200, 1, 1)
	h.Missing.Subcarriers = []int{3, 47, 48, 120, 190}
	holes := h.Missing.Subcarriers
	var served []int
	for _, group := range Of(h).Neighbourhoods(h.Grid, Subcarriers, Subcarriers.Points(h.Grid, holes)) {
		for _, target := range group.Targets {
			hole := holes[target]
			served = append(served, hole)
			if !slices.Contains(group.Sources, hole-2) || !slices.Contains(group.Sources, hole+2) || slices.Contains(group.Sources, hole) {
				t.Errorf("subcarrier %d is filled from %v", hole, group.Sources)
			}
		}
	}
	wantEqual(t, "the targets", served, holes)
}
