package sweepreport

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

func runSmall(t *testing.T, settings string) *model.Result {
	t.Helper()
	r, err := model.Run(t.Context(), scenariotest.With(t, smallScenario(t), settings))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func metricNamed(t *testing.T, r *model.Result, name string) *Metric {
	t.Helper()
	metrics := Metrics(r)
	index := slices.IndexFunc(metrics, func(m *Metric) bool { return m.Name == name })
	if index < 0 {
		t.Fatalf("there is no metric %s", name)
	}
	return metrics[index]
}

func seriesNamed(t *testing.T, c chart.Chart, name string) chart.Series {
	t.Helper()
	index := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == name })
	if index < 0 {
		t.Fatalf("there is no series %s in %+v", name, c)
	}
	return c.Series[index]
}

func curveOverK(t *testing.T, r *model.Result, m *Metric) chart.Chart {
	t.Helper()
	question := sweep.Ask(r.Scenario, model.ParamOf(param.K), nil, 32, 1)
	s, err := question.Answer(t.Context(), model.NewRunner(1<<24), func(*sweep.Survey) {})
	if err != nil {
		t.Fatal(err)
	}
	return Drawing{Study: Study{Measured: s}, Now: r.Scenario, Result: r}.Curve(m)
}

func TestTheDelayErrorIsAUAboveItsBound(t *testing.T) {
	r := runSmall(t, "")
	c := curveOverK(t, r, metricNamed(t, r, "rmse_delay"))
	if !c.Y.Log || c.Y.Label != "Delay error (ps)" {
		t.Fatalf("the axis is %+v", c.Y)
	}
	median := seriesNamed(t, c, "5 seeds")
	at := func(k float64) int { return slices.Index(median.X, k) }
	if floor := median.Y[at(16)]; median.Y[at(2)] < 1.5*floor || median.Y[at(32)] < 1.5*floor {
		t.Errorf("no U: %v", median.Y)
	}
	if bound := seriesNamed(t, c, "CRB"); bound.Y[16] >= median.Y[at(16)] || bound.Y[16] < c.Y.Min {
		t.Errorf("the bound is %v, on %+v", bound.Y, c.Y)
	}

	var picoseconds []float64
	for _, seed := range []string{"7", "8", "9", "10", "11"} {
		picoseconds = append(picoseconds, 1e3*runSmall(t, "K=16 seed="+seed).Outcomes[0].RMSE.DelayNs)
	}
	got := []float64{median.Low[at(16)], median.Y[at(16)], median.High[at(16)], c.Series[len(c.Series)-1].Y[0]}
	want := []float64{slices.Min(picoseconds), stats.Median(picoseconds), slices.Max(picoseconds), picoseconds[0]}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-6 }) {
		t.Errorf("the least, median, most and own error are %v, but single runs give %v", got, want)
	}
}

func TestErrorsOverFewOfThePathsSaySo(t *testing.T) {
	for settings, wantCaption := range map[string]bool{"": false, "channel=clusters paths=60": true} {
		r := runSmall(t, settings)
		c := curveOverK(t, r, metricNamed(t, r, "rmse_delay"))
		if strings.HasSuffix(c.Caption, " of 60 paths") != wantCaption || !wantCaption && c.Caption != "" {
			t.Errorf("%q, with %d found: the caption is %q", settings, r.Outcomes[0].Found(), c.Caption)
		}
	}
}

func TestTheShadeCoversJustTheSizesThatBreakACondition(t *testing.T) {
	const paths = 9
	r := runSmall(t, "L=2 R=4 paths=9")
	c := curveOverK(t, r, NMSEMetric)
	for k := 1; k <= 32; k++ {
		shifts := 3 * (32 - k + 1) // the window has 3 places on the panel
		breaks := min(2*4*(k-1), 2*k*(4-1), 4*k*(2-1), 2*shifts) < paths
		covers := func(s chart.Shade) bool { return s.From <= float64(k) && float64(k) <= s.To }
		if slices.ContainsFunc(c.Shades, covers) != breaks {
			t.Errorf("K = %d breaks a condition: %v; the shades are %v", k, breaks, c.Shades)
		}
	}
}

func TestOnlyWhatCanBeMeasuredIsCharted(t *testing.T) {
	for settings, want := range map[string][]string{
		"":           {"rmse_aod", "rmse_eod", "rmse_delay", "rmse_doppler", "error", "time"},
		"rows=1":     {"rmse_aod", "rmse_delay", "rmse_doppler", "error", "time"},
		"paths=0":    {"error", "order", "time"},
		"method=pad": {"error", "time"},
	} {
		var got []string
		for _, m := range Metrics(runSmall(t, settings)) {
			got = append(got, m.Name)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v", settings, got)
		}
	}
}
