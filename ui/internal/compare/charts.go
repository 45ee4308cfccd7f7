package compare

import (
	"cmp"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/compare"
	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// charts returns the error over the CSI delay and, if there are any, the sum rates over SNR.
func charts(c compare.Comparison) []chart.Chart {
	charts := []chart.Chart{comparedErrors(c)}
	if c.NoRates == nil {
		charts = append(charts, comparedRates(c))
	}
	for _, drawn := range charts {
		for i, series := range drawn.Series {
			at := slices.IndexFunc(method.All, func(m method.Method) bool { return m.Title == series.Name })
			if at >= 0 {
				drawn.Series[i].ShortName = method.All[at].Name
			}
		}
	}
	return charts
}

func comparedErrors(c compare.Comparison) chart.Chart {
	if c.Shared == nil {
		return chart.Chart{Name: "error", Titles: []string{"NMSE (dB)"}, Note: "Estimating…"}
	}
	all := *c.Shared
	all.Outcomes = nil
	for _, row := range slices.Backward(c.Rows) { // the first is drawn on top
		if row.Outcome != nil {
			all.Outcomes = append(all.Outcomes, *row.Outcome)
		}
	}
	return report.Errors(&all, nil, true)
}

func comparedRates(c compare.Comparison) chart.Chart {
	users := report.Count(c.Users(), "user")
	rates := chart.Chart{
		Name: "rate", Note: "Serving " + users + "…",
		Titles: []string{
			report.RateLabel + " over SNR (dB), " + users, "Sum rate over SNR (dB), " + users, "Sum rate / SNR dB",
		},
		X: chart.Around("SNR (dB)", downlink.SNRsDB),
	}
	heights := []float64{0}
	// A stroke follows from a series' place, so methods without rates keep theirs, as in the other chart.
	rows := slices.Concat([]compare.Row{{Method: downlink.Stationary, Rates: c.Stationary}}, c.Rows)
	for _, row := range slices.Backward(rows) {
		series := report.MethodSeries(c.Scenario(), row.Method)
		if row.Rates != nil && row.Rates.Unscored == "" {
			series.X = downlink.SNRsDB
			series.Y = row.Rates.Rates
		}
		rates.Series = append(rates.Series, series)
		heights = append(heights, series.Y...)
	}
	// The dashed lines go under the methods, which come close to them.
	slices.SortStableFunc(rates.Series, func(a, b chart.Series) int { return cmp.Compare(b.Kind, a.Kind) })
	rates.Y = chart.Fit(report.RateLabel, heights)
	return rates
}
