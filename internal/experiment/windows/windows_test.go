package windows

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestStartsSpanTheRecording(t *testing.T) {
	for _, c := range []struct {
		plan Plan
		want []int
	}{
		{Plan{3, 30, 10}, []int{0, 30, 60}},
		{Plan{1, 30, 10}, []int{60}},
		{Plan{1 << 40, 90, 8}, []int{0, 1, 2}},
		{Plan{3, 95, 8}, nil},
		{Plan{3, 0, 8}, nil},
	} {
		got, err := c.plan.Starts(100)
		if !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%+v: got %v, %v", c.plan, got, err)
		}
	}
}

// The phase is 0.001·t², so the last sample is off by 0.001·(2t + 1) one step later: each window has its own error.
func TestEachWindowIsScoredOnItsOwnNextSample(t *testing.T) {
	h := &csi.Tensor{Grid: model.Default().Grid()}
	h.Grid.Samples, h.Grid.Subcarriers, h.Grid.Rows, h.Grid.Cols = 51, 1, 1, 1
	for sample := range h.Grid.Samples {
		h.Data = append(h.Data, cmplx.Rect(1, 0.001*float64(sample*sample)))
	}
	s, err := model.Default().WithRecording(&model.Recording{Tensor: h})
	if err != nil {
		t.Fatal(err)
	}
	if s, err = s.With(model.Setting{Name: "method", Value: "prony"}); err != nil {
		t.Fatal(err)
	}

	r, err := Run(t.Context(), s, Plan{Count: 3, History: 10, Holdout: 1}, func(int, int) {})
	if err != nil || len(r.Methods) != 2 {
		t.Fatal(r, err)
	}
	stale := r.Methods[1]
	for i, last := range []float64{9, 29, 49} {
		want := 20 * math.Log10(2*math.Sin(0.001*(2*last+1)/2))
		if got := stale.Outcomes[i].NMSEDB; math.Abs(got-want) > 1e-6 {
			t.Errorf("window %d: %v dB, want %v", i, got, want)
		}
	}
	if spread := stale.NMSEDB(); spread.Median != stale.Outcomes[1].NMSEDB || r.Methods[0].NMSEDB().High > spread.Low {
		t.Errorf("no prediction has %+v, and Prony %+v", spread, r.Methods[0].NMSEDB())
	}
}
