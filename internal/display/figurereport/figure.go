// Package figurereport turns the paper's experiments into charts and tables.
package figurereport

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/figure"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Figure is one of the paper's figures, ready to be drawn.
type Figure struct {
	Title, Setup string
	Charts       []chart.Chart // one per panel, named after it
}

// New gives all the panels the same axes.
func New(r *figure.Result) Figure {
	f := Figure{Title: fmt.Sprintf("Figure %s: %s", r.Name, r.About), Setup: figureSetup(r)}
	yLabel := "Prediction error (dB)"
	var xs, ys []float64
	if r.Rates {
		yLabel = report.RateLabel
		ys = []float64{0}
	}
	for _, panel := range r.Panels {
		for _, c := range panel.Curves {
			xs = append(xs, c.X...)
			ys = append(ys, c.Y...)
		}
	}
	for _, panel := range r.Panels {
		f.Charts = append(f.Charts, chart.Chart{
			Name:   panel.Name,
			Titles: []string{report.Listed(yLabel+" over "+r.XLabel, panel.Name), report.Listed(yLabel, panel.Name)},
			X:      chart.Around(r.XLabel, xs),
			Y:      chart.Around(yLabel, ys),
			Series: panelSeries(r.Base, panel),
			Note:   "No method could be scored.",
			Lines:  true,
		})
	}
	return f
}

func figureSetup(r *figure.Result) string {
	noise := "noise-free samples"
	if snr := model.ParamOf(param.SNR); !math.IsInf(snr.Value(r.Base), 1) {
		noise = "samples at " + report.Value(snr, r.Base)
	}
	g := r.Base.Grid()
	panel := fmt.Sprintf("%dx%d panel", g.Rows, g.Cols) // --ascii prints it too
	if r.VariesPanel {
		panel = ""
	}
	seed := "seed " + report.Value(model.ParamOf(param.Seed), r.Base)
	setup := report.Listed(panel, report.Count(r.Users, "user"), report.Count(r.Trials, "trial"), seed, noise)
	var changes []string
	for _, p := range r.Changed {
		if p.ID() != param.Seed && p.ID() != param.SNR {
			changes = append(changes, p.Name+" = "+report.Value(p, r.Base))
		}
	}
	if len(changes) > 0 {
		setup += "; changed to " + report.Listed(changes...)
	}
	return setup
}

// panelSeries keeps a method's colour, and tells its variants apart by their strokes.
func panelSeries(s model.Scenario, panel figure.Panel) (list []chart.Series) {
	variants := map[string]int{}
	for _, c := range panel.Curves {
		series := report.MethodSeries(s, c.Method)
		series.Name = report.Listed(series.Name, c.Variant)
		series.X = c.X
		series.Y = c.Y
		if earlier := variants[c.Method]; earlier > 0 {
			series.Kind = []chart.Kind{chart.Dotted, chart.Dashed}[earlier%2]
			series.Interleaved = series.Kind == chart.Dashed
		}
		variants[c.Method]++
		list = append(list, series)
	}
	return list
}

// WriteCSV writes the columns series, x and y. A series' name ends in its panel's, and holds no comma.
func (f Figure) WriteCSV(w io.Writer) error {
	records := [][]string{{"series", "x", "y"}}
	for _, c := range f.Charts {
		for _, s := range c.Series {
			name := strings.ReplaceAll(report.Listed(s.Name, c.Name), ",", "")
			for i, x := range s.X {
				records = append(records, []string{name, text.NumberCell(x), text.NumberCell(s.Y[i])})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// ChartTable returns a chart's numbers, a series to a line, in as many blocks as it takes to fit the width.
func ChartTable(c chart.Chart, width int) string {
	var xs []float64
	for _, s := range c.Series {
		xs = append(xs, s.X...)
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)

	var blocks []string
	for len(xs) > 0 {
		count := len(xs)
		for count > 1 && strings.Index(tableBlock(c, xs[:count]), "\n") > width {
			count--
		}
		blocks = append(blocks, tableBlock(c, xs[:count]))
		xs = xs[count:]
	}
	return strings.Join(blocks, "\n")
}

// tableBlock returns the numbers at those x, in lines of one length.
func tableBlock(c chart.Chart, xs []float64) string {
	nameWidth := len(c.X.Label)
	for _, s := range c.Series {
		nameWidth = max(nameWidth, len(s.Name))
	}
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 1, ' ', tabwriter.AlignRight)
	row := func(name string, cell func(x float64) string) {
		fmt.Fprintf(table, "%-*s\t", nameWidth, name)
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
