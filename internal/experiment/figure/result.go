package figure

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// Result is a figure that has been run.
type Result struct {
	Title, Setup string
	Charts       []chart.Chart // one per panel, named after it
	// Notes say why points are missing.
	Notes []string
}

func (p *Plan) result() *Result {
	f, noise := p.figure, "noise-free samples"
	if snr := report.Param("snr"); !math.IsInf(snr.Value(p.base), 1) {
		noise = "samples at " + report.Value(snr, p.base)
	}
	r := &Result{
		Title: fmt.Sprintf("Figure %s: %s", f.Name, f.About),
		Setup: joined(report.Count(f.Users, "user"), report.Count(p.trials, "trial"), "seed "+report.Value(report.Param("seed"), p.base), noise),
	}
	if len(p.changed) > 0 {
		r.Setup += "; changed to " + joined(p.changed...)
	}
	xLabel, _ := f.axis(p.base)
	yLabel := "Prediction error (dB)"
	if f.rates() {
		yLabel = downlink.RateLabel
	}
	for _, panel := range f.Panels {
		r.Charts = append(r.Charts, chart.Chart{
			Name: panel.Name, Titles: []string{joined(yLabel+" over "+xLabel, panel.Name), joined(yLabel, panel.Name)}, Note: "No method could be scored.",
		})
	}
	var xs, ys []float64
	if f.rates() {
		ys = []float64{0}
	}
	for i, c := range p.curves {
		series := downlink.Series(c.series.Method)
		series.Name = joined(series.Name, c.series.Name)
		earlier := 0
		for _, other := range p.curves[:i] {
			if other.panel == c.panel && other.series.Method == c.series.Method {
				earlier++
			}
		}
		if earlier > 0 { // a method keeps its colour
			series.Kind = []chart.Kind{chart.Dotted, chart.Dashed}[earlier%2]
		}
		r.fill(&series, c.points)
		r.Charts[c.panel].Series = append(r.Charts[c.panel].Series, series)
		xs, ys = append(xs, series.X...), append(ys, series.Y...)
	}
	for i := range r.Charts {
		r.Charts[i].X, r.Charts[i].Y = chart.Around(xLabel, xs), chart.Around(yLabel, ys)
	}
	return r
}

func (r *Result) fill(series *chart.Series, points []point) {
	for _, at := range points {
		switch a := at.cell.answers[at.ask]; {
		case a.Unscored != "":
			if !slices.Contains(r.Notes, a.Unscored+".") {
				r.Notes = append(r.Notes, a.Unscored+".")
			}
		case a.Rates != nil:
			series.X, series.Y = downlink.SNRsDB, a.Rates
		default:
			series.Add(at.x, stats.Decibels(a.ErrorRatio))
		}
	}
}

// WriteCSV writes the columns series, x and y. A series' name ends in its panel's, and holds no comma.
func (r *Result) WriteCSV(w io.Writer) error {
	records := [][]string{{"series", "x", "y"}}
	for _, c := range r.Charts {
		for _, s := range c.Series {
			for i, x := range s.X {
				records = append(records, []string{strings.ReplaceAll(joined(s.Name, c.Name), ",", ""), export.Number(x), export.Number(s.Y[i])})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Table returns a chart's numbers, a series to a line, in as many blocks as it takes to fit the width.
func Table(c chart.Chart, width int) string {
	var xs []float64
	for _, s := range c.Series {
		xs = append(xs, s.X...)
	}
	slices.Sort(xs)
	var blocks []string
	for xs = slices.Compact(xs); len(xs) > 0; {
		count := len(xs)
		for count > 1 && strings.Index(block(c, xs[:count]), "\n") > width {
			count--
		}
		blocks, xs = append(blocks, block(c, xs[:count])), xs[count:]
	}
	return strings.Join(blocks, "\n")
}

// block returns the numbers at those x, in lines of one length.
func block(c chart.Chart, xs []float64) string {
	width := len(c.X.Label)
	for _, s := range c.Series {
		width = max(width, len(s.Name))
	}
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 1, ' ', tabwriter.AlignRight)
	row := func(name string, cell func(x float64) string) {
		fmt.Fprintf(table, "%-*s\t", width, name)
		for _, x := range xs {
			fmt.Fprint(table, cell(x), "\t")
		}
		fmt.Fprintln(table)
	}
	row(c.X.Label, chart.Label)
	for _, s := range c.Series {
		row(s.Name, func(x float64) string {
			if i := slices.Index(s.X, x); i >= 0 {
				return report.Fixed(s.Y[i], 1)
			}
			return "n/a"
		})
	}
	_ = table.Flush() // it writes to memory
	return out.String()
}
