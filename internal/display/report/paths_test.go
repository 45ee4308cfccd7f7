package report

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func smallScenario(t testing.TB) model.Scenario {
	t.Helper()
	s, err := model.Parse("rows = 4\ncols = 4\nsubcarriers = 32\nsamples = 12\npaths = 3\nsnr = 30\ncsi_delay = 4\nseed = 7")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func runSmall(t *testing.T, settings ...string) *model.Result {
	t.Helper()
	r, err := model.Run(t.Context(), scenariotest.With(t, smallScenario(t), settings...))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestEachStatusHasItsCase(t *testing.T) {
	// The grid resolves about 29° of azimuth, 87 ns and 167 Hz.
	path := func(aodDeg, delayNs, dopplerHz float64) model.Path {
		return model.Path{AODDeg: aodDeg, DelayNs: delayNs, DopplerHz: dopplerHz}
	}
	r := &model.Result{Scenario: smallScenario(t), Truth: []model.Path{
		path(0, 0, 0), path(0, 300, 0), path(0, 600, 0), path(2, 605, 10), path(0, 900, 0), path(0, 1200, 0),
		{DelayNs: 1500, DopplerHz: 2100, Aliased: model.Aliases{Doppler: true}},
	}}
	o := model.Outcome{Paths: []model.Path{
		path(0, 0, 0), path(0, 300, 400), path(1, 602, 5), path(9, 1230, 20), path(0, 1500, 100), path(50, 2000, 0),
	}}
	for truth, estimate := range []int{0, 1, 2, -1, -1, 3, 4} {
		r.Truth[truth].Number = truth + 1
		o.Nearest = append(o.Nearest, model.Pair{Truth: truth, Estimate: estimate})
		o.Pairs = append(o.Pairs, model.Pair{Truth: truth, Estimate: -1})
	}
	o.Pairs[0].Estimate = 0

	if meaning := PathRows(r, o)[6].Meaning(); !strings.HasPrefix(meaning, "Its Doppler is past") {
		t.Errorf("an aliased Doppler is explained as %q", meaning)
	}
	var got []PathStatus
	for _, row := range PathRows(r, o) {
		got = append(got, row.Status)
	}
	if want := []PathStatus{Found, WrongDoppler, Merged, Merged, Missed, Rough, Aliased, False}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheTableFitsAndItsErrorsReadBack(t *testing.T) {
	perBase := map[string]float64{"Δns": 1, "Δps": 1e3, "Δfs": 1e6}
	for _, settings := range []string{"snr=0", "snr=30", "snr=70", "order=5", "order=2", "speed=3000", "paths=40 snr=inf", "paths=40"} {
		r := runSmall(t, settings)
		rows := PathRows(r, r.Outcomes[0])
		for _, width := range []int{46, 54, 94, 164} {
			columns := PathColumns(rows, width)
			if TableWidth(columns) > width {
				t.Errorf("%s: %d columns of text in a width of %d", settings, TableWidth(columns), width)
			}
			errors := columns[slices.IndexFunc(columns, func(c PathColumn) bool { return perBase[strings.TrimSpace(c.Title)] > 0 })]
			for i, row := range rows {
				if row.Truth == nil || row.Estimate == nil {
					continue
				}
				want := (row.Estimate.DelayNs - row.Truth.DelayNs) * perBase[strings.TrimSpace(errors.Title)]
				got, err := strconv.ParseFloat(errors.Cells[i], 64)
				if err != nil || math.Abs(got-want) > 0.5 || strings.Contains(errors.Cells[i], "e") {
					t.Errorf("%s: %s is %q, want %g", settings, errors.Title, errors.Cells[i], want)
				}
			}
		}
	}
}

func TestRowsWithoutAnErrorSortLastEitherWay(t *testing.T) {
	r := runSmall(t, "order=5")
	rows := PathRows(r, r.Outcomes[0])
	delayError := func(i int) float64 { return math.Abs(rows[i].Estimate.DelayNs - rows[i].Truth.DelayNs) }
	for _, reversed := range []bool{false, true} {
		byError[2].Sort(rows, reversed)
		if rows[3].Status != False || rows[4].Status != False || (delayError(0) > delayError(2)) == reversed {
			t.Errorf("reversed is %v: %+v", reversed, rows)
		}
	}
}

func TestRunsTableHasTheErrorsAndTheirShares(t *testing.T) {
	r := runSmall(t, "")
	o := r.Outcomes[0]
	var out strings.Builder
	if err := WriteTable(&out, r, nil); err != nil {
		t.Fatal(err)
	}
	words := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{
		"Delay " + Nanoseconds.Format(o.RMSE.DelayNs) + " " + Nanoseconds.Format(o.RMSEBound.DelayNs) + " " +
			Percent(o.ErrorShare.Delay),
		"Doppler " + Hertz.Format(o.RMSE.DopplerHz),
		Fixed(o.SGCS, 4) + " 3 of 3 paths",
	} {
		if !strings.Contains(words, want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}
