package smallestpanel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func TestPropositionWorkedValues(t *testing.T) {
	for name, c := range map[string]struct {
		q              Question
		doppler, angle float64
	}{
		// 𝒩 = 1 and 𝒬 = 4: F₁ is 0, −7/9, 8/7, 8/7 and 1/2 at the five points.
		"first case": {Question{Paths: 4, Rows: 8, Samples: 11, R: 3, Q: 4}, 8 * 8.0 / 7, 8 * (1.0/10 + 1)},
		// 𝒩 = 1 and 𝒬 = 8: the largest is F₁(4, 2) = 1/19 + 3.
		"second case": {Question{Paths: 16, Rows: 20, Samples: 10, R: 3, Q: 3}, 20 * (1.0/19 + 3), 20 * (1.0/8 + 16.0/3 - 1)},
		// 𝒩 = 9 and 𝒬 = 4: the largest is F₁(1/2, 8) = 9 − 1/2.
		"third case": {Question{Paths: 6, Rows: 8, Samples: 9, R: 5, Q: 9}, 8 * 8.5, 8 * (6.0/8 + 1)},
		// 𝒩 = 𝒬 = 4, so that R₂ divides by zero: F₁(1/2, 8) = 4 − 1/2.
		"no second point": {Question{Paths: 6, Rows: 8, Samples: 9, R: 5, Q: 8}, 8 * 3.5, 8 * (6.0/8 + 1)},
		// 𝒬 = 12: F₁(6, 2) = 1/8 + 5. R₆ = 6, R₇ = 30: F₂ is 0.8, −0.89 and, at R = 9, 4.125.
		"fourth case, short window": {Question{Paths: 36, Rows: 9, Samples: 12, R: 3, Q: 4}, 9 * 5.125, 9 * (36.0/9 + 36.0/32 - 1)},
		// 𝒩 = 9/4, 𝒬 = 4.5: F₁(1/2, 9) = 9/4 − 1/2. R₆ = 4 and R₇ < 2: F₂ is 11/6 and, at R = 2, 4.125.
		"fourth case, long window": {Question{Paths: 36, Rows: 9, Samples: 12, R: 3, Q: 9}, 9 * 1.75, 9 * (36.0/32 + 36.0/9 - 1)},
		// 𝒬 = 9: F₁(4.5, 2) = 1/8 + 3.5. F₂ is taken at R = 5.
		"fourth case, half window": {Question{Paths: 36, Rows: 9, Samples: 9, R: 3, Q: 5}, 9 * 3.625, 9 * (36.0/25 + 36.0/20 - 1)},
		// 𝒬 = 20 puts R₃ = 10 on a pole of F₁, which leaves F₁(10, 2).
		"a pole":    {Question{Paths: 20, Rows: 9, Samples: 5, R: 7, Q: 2}, 9 * (1.0/8 + 9), 9 * (20.0/4 + 1)},
		"the paper": {Question{Paths: 180, Rows: 8, Samples: 30, R: 5, Q: 15}, 8 * (1.0/7 + 90.0/14 - 1), 8 * (180.0/16 + 180.0/105 - 1)},
	} {
		doppler, angle := c.q.Printed()
		if !(math.Abs(doppler-c.doppler) < 1e-9 && math.Abs(angle-c.angle) < 1e-9) || c.q.Antennas() != max(doppler, angle) {
			t.Errorf("%s: %g and %g make %g; want %g and %g", name, doppler, angle, c.q.Antennas(), c.doppler, c.angle)
		}
	}
	for _, q := range []Question{{Paths: 6, Rows: 1, Samples: 8, R: 1, Q: 4}, {Paths: 6, Rows: 8, Samples: 1, R: 5, Q: 1}} {
		if !math.IsNaN(q.Antennas()) {
			t.Errorf("%+v needs %g antennas", q, q.Antennas())
		}
	}
}

func (q Question) grid(p Panel) csi.Grid {
	return csi.Grid{
		Samples: q.Samples, Subcarriers: q.Subcarriers, Rows: p.Rows, Cols: p.Cols,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
}

func (p Panel) pencil() mdmpcore.Pencil { return mdmpcore.Pencil{L: p.L, R: p.R, K: p.K, Q: p.Q} }

// holds asks the estimator's own inequalities.
func (q Question) holds(p Panel, s Search) bool {
	return (!s.KeepQ || p.Q == q.Q) && !slices.ContainsFunc(p.pencil().Limits(q.grid(p)), func(l mdmpcore.Limit) bool {
		if l.Grow == "" && !s.Mirrored {
			l.Paths /= 2
		}
		return l.Paths < q.Paths
	})
}

// pencils lists every pencil of a panel.
func (q Question) pencils(rows, cols int) (all []Panel) {
	for i := range cols * rows * q.Subcarriers * q.Samples {
		all = append(all, Panel{rows, cols, 1 + i%cols, 1 + i/cols%rows, 1 + i/cols/rows%q.Subcarriers, 1 + i/cols/rows/q.Subcarriers})
	}
	return all
}

func questions(paths, rows []int, sizes [][2]int) (all []Question) {
	for _, p := range paths {
		for _, r := range rows {
			for _, size := range sizes {
				all = append(all, Question{Paths: p, Rows: r, Samples: size[0], Subcarriers: size[1], Q: (size[0] + 1) / 2})
			}
		}
	}
	return all
}

func TestSearchMatchesBruteForce(t *testing.T) {
	for _, q := range questions([]int{1, 2, 5, 9, 14}, []int{1, 2, 3, 5}, [][2]int{{1, 1}, {1, 4}, {4, 1}, {2, 2}, {3, 5}, {6, 3}}) {
		for _, s := range []Search{{}, {KeepQ: true}, {Mirrored: true}, {Mirrored: true, AnyRows: true}} {
			want, rowCounts := 0, []int{q.Rows}
			if s.AnyRows {
				rowCounts = []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}
			}
			for _, rows := range rowCounts {
				for cols := 2; cols <= 2*q.Paths+1 && (want == 0 || rows*cols < want); cols++ {
					if slices.ContainsFunc(q.pencils(rows, cols), func(p Panel) bool { return q.holds(p, s) }) {
						want = rows * cols
					}
				}
			}
			got, ok := q.Smallest(s)
			if ok != (want > 0) || got.Antennas() != want || ok && (!q.holds(got, s) || mdmpcore.Options{Pencil: got.pencil()}.Validate(q.grid(got)) != nil) {
				t.Errorf("%+v, %+v: got %+v, %v; want %d antennas", q, s, got, ok, want)
			}
		}
	}
}

// errorDB is the estimator's error ten samples ahead, on random paths without noise and with their number given.
func (q Question) errorDB(t *testing.T, p Panel, seed uint64) float64 {
	g, rng, paths := q.grid(p), rand.New(rand.NewPCG(seed, 7)), make([]csi.Path, q.Paths)
	for i := range paths {
		paths[i] = csi.Path{
			U: rng.Float64() - 0.5, V: rng.Float64() - 0.5, DelayS: (0.05 + 0.8*rng.Float64()) / g.SpacingHz,
			DopplerHz: 0.9 * (rng.Float64() - 0.5) / g.IntervalS, Gain: cmplx.Rect(1, 2*math.Pi*rng.Float64()),
		}
	}
	h, err := channelgen.Sample(t.Context(), g, paths, math.Inf(1), 1)
	if err != nil {
		t.Fatal(err)
	}
	r, err := mdmpcore.Estimate(t.Context(), h, mdmpcore.Options{Pencil: p.pencil(), Order: q.Paths})
	if err != nil {
		t.Fatal(err)
	}
	got, err := r.Predict(t.Context(), 10*g.IntervalS)
	if err != nil {
		t.Fatal(err)
	}
	want := make([]complex128, len(got))
	wave.NewChannel(g, paths).At(t.Context(), want, g.LastTimeS()+10*g.IntervalS)
	linalg.Axpy(-1, linalg.Floats(want), linalg.Floats(got))
	return 10 * math.Log10(linalg.Energy(got)/linalg.Energy(want))
}

func TestEstimatorNeedsExactlyTheSearchedPanel(t *testing.T) {
	for _, q := range questions([]int{2, 3, 6, 12}, []int{1, 2, 4}, [][2]int{{2, 2}, {2, 6}, {4, 4}, {6, 1}}) {
		least, ok := q.Smallest(Search{Mirrored: true})
		if !ok {
			t.Fatalf("%+v has no panel", q)
		}
		for seed := range uint64(3) {
			if got := q.errorDB(t, least, seed); !(got < -80) {
				t.Errorf("%+v on %+v, seed %d: %.1f dB", q, least, seed, got)
			}
		}
		if least.Cols == 2 {
			continue // the search goes no lower
		}
		for _, p := range q.pencils(q.Rows, least.Cols-1) {
			if got := q.errorDB(t, p, 0); got < -60 {
				t.Errorf("%+v needs %+v, and yet %+v gives %.1f dB", q, least, p, got)
			}
		}
	}
}

// The search starts at two columns, as Proposition 1 does; the estimator does not need them.
func TestEstimatorAlsoWorksOnOneColumn(t *testing.T) {
	q := Question{Paths: 3, Rows: 4, Samples: 8, Subcarriers: 8}
	least, _ := q.Smallest(Search{Mirrored: true})
	if got := q.errorDB(t, Panel{4, 1, 1, 3, 4, 4}, 0); least.Cols != 2 || !(got < -100) {
		t.Errorf("the search gives %+v, and one column %.1f dB", least, got)
	}
}
