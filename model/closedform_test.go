package model

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

func TestClosedFormAgreesWithTheSamples(t *testing.T) {
	const small = "rows = 3\ncols = 4\nsamples = 12\n"
	for source, wantSolved := range map[string]bool{
		"subcarriers = 32":                       true,
		"subcarriers = 33\nspeed = 500":          true,
		"subcarriers = 600\nsnr = -5":            true,
		"subcarriers = 32\nchannel = 'cdl-a'":    false,
		"subcarriers = 33\nmethod = 'none'":      true,
		"subcarriers = 32\nmethod = 'pad'":       false,
		"subcarriers = 32\nsnr = inf\nspeed = 0": false,
	} {
		s, err := Parse(small + source)
		if err != nil {
			t.Fatal(err)
		}
		truth := newTarget(s)
		f, err := NewRunner(0).fit(t.Context(), truth, method.Named(s.Methods()[0]), nil)
		if err != nil {
			t.Fatal(err)
		}
		instants := truth.evenInstants(f.method, 8)
		got, solved := truth.solveMisses(t.Context(), f.model.Predictor, instants)
		if solved != wantSolved {
			t.Errorf("%q: solved is %v", source, solved)
		}
		for i, m := range got {
			want := truth.compare(t.Context(), f.model.Predictor, instants[i])
			if math.Abs(m.wrong/want.wrong-1) > 1e-7 || math.Abs(m.actual/want.actual-1) > 1e-10 {
				t.Errorf("%q at %g ms: got %+v, want %+v", source, instants[i].delayMs, m, want)
			}
		}
	}
}
