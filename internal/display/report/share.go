package report

import (
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/model"
)

// AccuracyCharts puts the first method's RMS errors and error shares into an export, under their names in JSON.
// It leaves out what the result does not have.
func AccuracyCharts(r *model.Result) (charts []chart.Chart) {
	o := r.Outcomes[0]
	if o.ErrorShare != nil {
		charts = append(charts, shareChart(r))
	}
	if o.RMSE != nil {
		charts = append(charts, deviationTable("rmse", *o.RMSE))
	}
	if o.RMSEBound != nil {
		charts = append(charts, deviationTable("rmse_bound", *o.RMSEBound))
	}
	return charts
}

func shareChart(r *model.Result) chart.Chart {
	share := r.Outcomes[0].ErrorShare
	c := chart.Chart{
		Name:   "error_share",
		Titles: []string{"Each cause's share of the prediction error"},
		X:      chart.Axis{Label: "Cause", Min: 0.4, Max: 4.6, Whole: true},
		Y:      chart.Axis{Label: "Share", Max: 1},
	}
	add := func(name string, style screen.Style, part float64) {
		bar := chart.Series{Name: name, Kind: chart.Bars, Style: style}
		bar.Add(float64(len(c.Series)+1), part)
		c.Series = append(c.Series, bar)
	}
	add("angles", screen.Angles, share.Angles)
	add("delay", screen.Delay, share.Delay)
	add("doppler", screen.Doppler, share.Doppler)
	add("other", screen.Dim, share.Other)

	if r.Outcomes[0].RMSE != nil {
		var errors []string
		for _, v := range PathValues {
			errors = append(errors, v.Word+" "+v.Text(v.RMSE(r)))
		}
		c.Caption = "RMS error: " + strings.Join(errors, ", ")
	}
	return c
}

// deviationTable has no picture, since its four values share no unit.
func deviationTable(name string, d model.Deviation) chart.Chart {
	table := chart.Chart{Name: name, TableOnly: true}
	for _, v := range match.Values {
		table.Series = append(table.Series, chart.Series{Name: v.Key(), Kind: chart.Level, Y: []float64{v.Of(d)}})
	}
	return table
}
