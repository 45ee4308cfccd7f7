package downlink

import (
	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// RateLabel names the axis of a sum rate.
const RateLabel = "Sum rate (bit/s/Hz)"

// Series returns an empty series with the name and look of a method, or of Stationary.
func Series(name string) chart.Series {
	if name == Stationary {
		return chart.Series{Name: "Stationary", Kind: chart.Dashed, Style: screen.Plain}
	}
	series := chart.Series{Name: method.Named(name).Title, Style: report.MethodStyle(name)}
	if name == method.None {
		series.Kind = chart.Dashed
	}
	return series
}
