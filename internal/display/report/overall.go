package report

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/model"
)

// writeOverall writes each method's total and its spread over the parts, which are links or windows.
func writeOverall(out io.Writer, all []overall.Scores, part string) {
	if len(all) == 0 {
		return
	}
	fmt.Fprintf(out, "\nOverall, with all the errors' energy over all the channels':\n")
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Method\tNMSE\tSGCS\tScored on\tMedian %s\t10%% to 90%%\n", part)
	for _, s := range all {
		level := func(share float64) string { return Decibels(stats.Quantile(s.PartsDB, share)) }
		fmt.Fprintf(table, "%s\t%s dB\t%s\t%s\t%s dB\t%s to %s\n", method.Named(s.Method).Title,
			Decibels(s.Total.Decibels()), Fixed(s.Total.SGCS(), 4), Count(len(s.PartsDB), part), level(0.5), level(0.1), level(0.9))
	}
	_ = table.Flush() // it writes to memory
	WriteSteps(out, all)
}

// WriteSteps writes a row for each step ahead, and each method's NMSE and SGCS there.
func WriteSteps(out io.Writer, all []overall.Scores) {
	if len(all) == 0 {
		return
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nStep\tAhead")
	for _, s := range all {
		fmt.Fprintf(table, "\t%s\tSGCS", method.Named(s.Method).Title)
	}
	longest := slices.MaxFunc(all, func(a, b overall.Scores) int { return len(a.Steps) - len(b.Steps) })
	for _, row := range longest.Steps {
		fmt.Fprintf(table, "\n%d\t%.6g ms", row.Number, row.DelayMs)
		for _, s := range all {
			at := slices.IndexFunc(s.Steps, func(step overall.Step) bool { return step.Number == row.Number })
			if at < 0 || s.Steps[at].Actual == 0 {
				fmt.Fprint(table, "\tn/a\tn/a")
				continue
			}
			fmt.Fprintf(table, "\t%s dB\t%s", Decibels(s.Steps[at].Decibels()), Fixed(s.Steps[at].SGCS(), 4))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush() // a failure shows in the next write
}

type overallJSON struct {
	Method string `json:"method"`
	pooledJSON
	Scored int              `json:"scored"`
	Steps  []pooledStepJSON `json:"steps"`
}

type pooledJSON struct {
	NMSEDB float64 `json:"nmse_db"`
	SGCS   float64 `json:"sgcs"`
}

type pooledStepJSON struct {
	Step    int     `json:"step"`
	DelayMs float64 `json:"csi_delay_ms"`
	pooledJSON
}

func newOverallJSON(all []overall.Scores) []overallJSON {
	pooled := func(s source.Score) pooledJSON { return pooledJSON{s.Decibels(), s.SGCS()} }
	list := []overallJSON{}
	for _, s := range all {
		entry := overallJSON{Method: s.Method, pooledJSON: pooled(s.Total), Scored: len(s.PartsDB)}
		for _, step := range s.Steps {
			entry.Steps = append(entry.Steps, pooledStepJSON{step.Number, step.DelayMs, pooled(step.Score)})
		}
		list = append(list, entry)
	}
	return list
}

// OverallCharts returns the overall error at each step, and how the parts' own errors are spread.
func OverallCharts(s model.Scenario, all []overall.Scores, part string) []chart.Chart {
	steps := chart.Chart{Name: "error", Titles: []string{"Overall NMSE (dB) over CSI delay (ms)"}}
	spread := chart.Chart{
		Name: "spread", Titles: []string{"Share of " + part + "s under an NMSE (dB)"},
		Y: chart.Axis{Label: "Share of " + part + "s", Max: 1},
	}
	var delaysMs, stepsDB, partsDB []float64
	for _, scores := range all {
		curve := MethodSeries(s, scores.Method)
		for _, step := range scores.Steps {
			curve.Add(step.DelayMs, step.Decibels())
		}
		if len(curve.X) == 1 {
			curve.Kind = chart.Marks
		}
		shares := MethodSeries(s, scores.Method)
		count := float64(len(scores.PartsDB))
		for i, nmseDB := range scores.PartsDB {
			shares.Add(nmseDB, float64(i)/count)
			shares.Add(nmseDB, float64(i+1)/count)
		}
		steps.Series = append(steps.Series, curve)
		spread.Series = append(spread.Series, shares)
		delaysMs = append(delaysMs, curve.X...)
		stepsDB = append(stepsDB, curve.Y...)
		partsDB = append(partsDB, scores.PartsDB...)
	}
	steps.X = chart.Fit("CSI delay (ms)", delaysMs, []float64{0})
	steps.Y = DecibelAxis("NMSE (dB)", stepsDB)
	spread.X = DecibelAxis("NMSE (dB)", partsDB)
	return []chart.Chart{steps, spread}
}
