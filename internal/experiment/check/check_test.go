package check

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// spoilt is the real estimator with its paths changed afterwards.
func spoilt(change func([]csi.Path) []csi.Path) Subject {
	return Subject{Estimate: func(ctx context.Context, h *csi.Tensor) (*mdmpcore.Result, error) {
		r, err := MDMP.Estimate(ctx, h)
		if err == nil {
			r.Paths = change(r.Paths)
		}
		return r, err
	}}
}

func TestEachCheckPassesMDMPAndFailsAWrongEstimator(t *testing.T) {
	wrong := map[string]Subject{
		"exact recovery":  spoilt(func(p []csi.Path) []csi.Path { p[0].Gain *= 1 + 1e-6; return p }),
		"error falls":     spoilt(func(p []csi.Path) []csi.Path { p[0].Gain *= 1.2; return p }),
		"number of paths": spoilt(func(p []csi.Path) []csi.Path { return p[:min(len(p), 9)] }),
		"pure noise":      spoilt(func(p []csi.Path) []csi.Path { return append(p, csi.Path{Gain: 1e-3}) }),
		"pairing": spoilt(func(p []csi.Path) []csi.Path {
			p[0].DopplerHz, p[1].DopplerHz = p[1].DopplerHz, p[0].DopplerHz
			return p
		}),
		"drift":            spoilt(func(p []csi.Path) []csi.Path { p[0].Drift *= 1.01; return p }),
		"portable kernels": {KernelGap: func() float64 { return 1e-9 }},
	}
	for _, c := range All() {
		if got, err := c.Measure(t.Context(), MDMP); err != nil || !c.Passes(got) {
			t.Errorf("%s: MDMP gives %g, %v; the limit is %g", c.Name, got, err, c.AtMost)
		}
		tried := false
		for name, subject := range wrong {
			if !strings.Contains(c.Name, name) {
				continue
			}
			tried = true
			if got, err := c.Measure(t.Context(), subject); err != nil || c.Passes(got) {
				t.Errorf("%s: a wrong estimator gives %g, %v; the limit is %g", c.Name, got, err, c.AtMost)
			}
		}
		if !tried || c.Passes(math.NaN()) {
			t.Errorf("%s: has no wrong estimator, or passes NaN", c.Name)
		}
	}
}

func TestAnEstimatorsErrorIsPassedOn(t *testing.T) {
	fault := errors.New("no convergence")
	broken := Subject{Estimate: func(context.Context, *csi.Tensor) (*mdmpcore.Result, error) { return nil, fault }}
	if _, err := All()[0].Measure(t.Context(), broken); !errors.Is(err, fault) {
		t.Errorf("got %v", err)
	}
}

func TestScenarioIsJudgedByItsMedian(t *testing.T) {
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nseed = 7")
	if err != nil {
		t.Fatal(err)
	}
	var scores []float64
	for i := range 3 {
		next, _ := s.WithTrial(i)
		r, err := model.Run(t.Context(), next)
		if err != nil {
			t.Fatal(err)
		}
		scores = append(scores, r.Outcomes[0].NMSEDB)
	}
	slices.Sort(scores)
	if got, err := Scenario(s, 3, 0).Measure(t.Context(), MDMP); err != nil || math.Abs(got-scores[1]) > 1e-6 {
		t.Errorf("got %g, %v; want the middle of %v", got, err, scores)
	}
}
