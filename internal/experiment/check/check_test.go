package check

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

func builtIn(name string) *Subject { return NewSubject(method.Named(name), method.Settings{}) }

func outside(estimate method.Estimator) *Subject {
	return NewSubject(method.Outside("mine", estimate), method.Settings{})
}

// spoilt is MDMP with its paths changed afterwards.
func spoilt(change func([]csi.Path) []csi.Path) *Subject {
	return outside(func(ctx context.Context, q method.Question) (method.Answer, error) {
		r, err := mdmpcore.Estimate(ctx, q.History, mdmpcore.Options{})
		if err != nil {
			return method.Answer{}, err
		}
		return method.Answer{Paths: change(r.Paths)}, nil
	})
}

func eachPath(change func(*csi.Path)) *Subject {
	return spoilt(func(paths []csi.Path) []csi.Path {
		for i := range paths {
			change(&paths[i])
		}
		return paths
	})
}

// eachSample is MDMP giving only CSI, so many samples off, and changed afterwards.
func eachSample(offBy float64, change func(g csi.Grid, sample []complex128)) *Subject {
	return outside(func(ctx context.Context, q method.Question) (a method.Answer, err error) {
		g := q.History.Grid
		r, err := mdmpcore.Estimate(ctx, q.History, mdmpcore.Options{})
		if err != nil {
			return a, err
		}
		for _, aheadS := range q.AheadS {
			sample := make([]complex128, g.SampleSize())
			method.PathSum(g, r.Paths).Predict(ctx, sample, aheadS+offBy*g.IntervalS)
			change(g, sample)
			a.CSI = append(a.CSI, sample...)
		}
		return a, nil
	})
}

func eachEntry(change func(complex128) complex128) *Subject {
	return eachSample(0, func(_ csi.Grid, sample []complex128) {
		for i, z := range sample {
			sample[i] = change(z)
		}
	})
}

func unchanged(csi.Grid, []complex128) {}

func lineOf(t *testing.T, c Check) Line {
	t.Helper()
	line, err := c.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return line
}

func TestEachCheckPassesMDMPAndFailsAWrongEstimator(t *testing.T) {
	wrong := map[string]*Subject{
		"exact": spoilt(func(p []csi.Path) []csi.Path { p[0].Gain *= 1 + 1e-6; return p }),
		"slope": spoilt(func(p []csi.Path) []csi.Path { p[0].Gain *= 1.2; return p }),
		"order": spoilt(func(p []csi.Path) []csi.Path { return p[:min(len(p), 9)] }),
		"noise": spoilt(func(p []csi.Path) []csi.Path { return append(p, csi.Path{Gain: 1e-3}) }),
		"pairing": spoilt(func(p []csi.Path) []csi.Path {
			p[0].DopplerHz, p[len(p)-1].DopplerHz = p[len(p)-1].DopplerHz, p[0].DopplerHz
			return p
		}),
		"drift":   spoilt(func(p []csi.Path) []csi.Path { p[0].Drift *= 1.01; return p }),
		"kernels": builtIn(method.MDMP),
	}
	wrong["kernels"].kernelGap = func() float64 { return math.NaN() }
	for _, c := range Standard(builtIn(method.MDMP)) {
		if line := lineOf(t, c); line.Status != Passed {
			t.Errorf("MDMP gives %+v", line)
		}
		c.Subject = wrong[c.ID]
		if line := lineOf(t, c); line.Status != Failed || line.Draws == nil {
			t.Errorf("a wrong estimator gives %+v", line)
		}
	}
}

func TestLinesOnPathsAreSkippedWithoutThem(t *testing.T) {
	var got []Status
	for _, c := range Standard(builtIn(method.None)) {
		got = append(got, lineOf(t, c).Status)
	}
	if want := []Status{Failed, Failed, Skipped, Skipped, Skipped, Skipped, Passed}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnEstimatorsErrorFailsItsLine(t *testing.T) {
	broken := outside(func(context.Context, method.Question) (method.Answer, error) {
		return method.Answer{}, errors.New("no convergence")
	})
	if line := lineOf(t, Standard(broken)[0]); line.Status != Failed || line.Note != "mine failed: no convergence" {
		t.Errorf("got %+v", line)
	}
}

func TestEachClassicMistakeIsNamed(t *testing.T) {
	transpose := func(g csi.Grid, sample []complex128) {
		for panel := range slices.Chunk(sample, g.Antennas()) {
			for row := range g.Rows {
				for col := range row {
					panel[row*g.Cols+col], panel[col*g.Cols+row] = panel[col*g.Cols+row], panel[row*g.Cols+col]
				}
			}
		}
	}
	turnBy := func(samples float64) func(*csi.Path) {
		return func(p *csi.Path) { p.Gain *= cmplx.Rect(1, 2*math.Pi*p.DopplerHz*samples*0.5e-3) }
	}
	for _, c := range []struct {
		want    string
		subject *Subject
	}{
		{"wrong sign in its Doppler.", eachPath(func(p *csi.Path) { p.DopplerHz *= -1 })},
		{"wrong sign in its delay.", eachPath(func(p *csi.Path) { p.DelayS *= -1 })},
		{"wrong sign in its azimuth angle.", eachPath(func(p *csi.Path) { p.U *= -1 })},
		{"wrong sign in its elevation angle.", eachPath(func(p *csi.Path) { p.V *= -1 })},
		{"in its azimuth angle and its elevation angle.", eachPath(func(p *csi.Path) { p.U, p.V = -p.U, -p.V })},
		{"the conjugate of the channel", eachEntry(cmplx.Conj)},
		{"conjugates of the true ones", eachPath(func(p *csi.Path) { p.Gain = cmplx.Conj(p.Gain) })},
		{"rows and columns are exchanged", eachSample(0, transpose)},
		{"runs one sample late", eachSample(-1, unchanged)},
		{"one sample later", eachSample(1, unchanged)},
		{"from the first sample", eachSample(-29, unchanged)},
		{"those at the last sample", eachPath(turnBy(29))},
		{"gives 0.5 times the channel, turned by 0°", eachEntry(func(z complex128) complex128 { return z / 2 })},
		{"returns the last sample", builtIn(method.None)},
		{"does not follow their drift", eachPath(func(p *csi.Path) { p.Drift = 0 })},
		{"None of the classic", eachSample(0, func(_ csi.Grid, sample []complex128) { sample[0] = 0 })},
	} {
		if got := c.subject.mistake(t.Context()); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	if got := builtIn(method.MDMP).mistake(t.Context()); got != "" {
		t.Errorf("MDMP is told %q", got)
	}
}

func TestScenarioIsJudgedByItsMedian(t *testing.T) {
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nseed = 7\nmethod = 'mdmp,pad'")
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
		scores = append(scores, r.Outcomes[1].NMSEDB)
	}
	slices.Sort(scores)
	if got := lineOf(t, Scenario(s, 3, 0)[1]); math.Abs(got.Value-scores[1]) > 1e-6 || got.Subject.Method.Name != "pad" {
		t.Errorf("got %+v; want the middle of %v", got, scores)
	}
}

func TestOnlyAChangeBeyondTheDrawsIsWorse(t *testing.T) {
	earlier, err := ParseEarlier([]byte(`{"schema": 1, "lines": [
		{"id": "slope", "method": "old", "status": "ok", "draws": [-20, -30, -25, -28]},
		{"id": "exact", "method": "old", "status": "fail", "draws": [-100, -260, -250, null]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	checks := Standard(builtIn(method.MDMP))
	exact, slope := checks[0], checks[1]
	for name, c := range map[string]struct {
		line Line
		want Status
	}{
		"the same":          {Line{Check: slope, Status: Passed, Draws: []float64{-20, -30, -25, -28}}, Passed},
		"better":            {Line{Check: slope, Status: Passed, Draws: []float64{-30, -40, -35, -38}}, Passed},
		"a hair worse":      {Line{Check: slope, Status: Passed, Draws: []float64{-19.9, -29.9, -24.9, -27.9}}, Passed},
		"scattered":         {Line{Check: slope, Status: Passed, Draws: []float64{-12, -33, -21, -29}}, Passed},
		"2 dB worse":        {Line{Check: slope, Status: Passed, Draws: []float64{-18, -28.2, -23, -25.9}}, Failed},
		"over its limit":    {Line{Check: slope, Status: Failed, Draws: []float64{-20, -30, -25, -28}}, Failed},
		"no longer run":     {Line{Check: slope, Status: Skipped}, Failed},
		"failing as before": {Line{Check: exact, Status: Failed, Draws: []float64{-100, -200, -200, math.Inf(1)}}, Known},
	} {
		if got := earlier.Judge(c.line); got.Status != c.want {
			t.Errorf("%s: got %s (%s), want %s", name, got.Status, got.Note, c.want)
		}
	}
}

func FuzzParseEarlier(f *testing.F) {
	f.Add([]byte(`{"schema": 1, "lines": [{"id": "pairing", "status": "ok", "draws": [-1, null, 1e308]}]}`))
	f.Add([]byte(`{"schema": 1, "results": []}`))
	pairing := Standard(builtIn(method.MDMP))[4]
	f.Fuzz(func(t *testing.T, saved []byte) {
		earlier, err := ParseEarlier(saved)
		if (err == nil) == (len(earlier) == 0) {
			t.Fatalf("%d lines, and %v", len(earlier), err)
		}
		if got := earlier.Judge(Line{Check: pairing, Status: Passed, Draws: []float64{0, 0}}); got.Status != Passed {
			t.Errorf("an exact line is %s: %s", got.Status, got.Note)
		}
	})
}
