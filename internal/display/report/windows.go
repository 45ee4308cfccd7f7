package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/experiment/windows"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// WriteWindowsTable writes each method's median and spread over the windows.
func WriteWindowsTable(w io.Writer, r *windows.Result) error {
	var out strings.Builder
	aheadMs := float64(r.Plan.Holdout) * r.Scenario.Grid().IntervalS * 1e3
	fmt.Fprintf(&out, "%s of %s, each scored on the next %d, up to %.6g ms ahead\n\n",
		Count(len(r.Starts), "window"), Count(r.Plan.History, "sample"), r.Plan.Holdout, aheadMs)

	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Method\tMedian NMSE\t10% to 90%\tMedian SGCS\t10% to 90%\tTime")
	for _, scores := range r.Methods {
		title := method.Named(scores.Method).Title
		nmse := scores.NMSEDB()
		sgcs := scores.SGCS()
		if nmse.Scored == 0 {
			fmt.Fprintf(table, "%s\tn/a\tn/a\tn/a\tn/a\tn/a\n", title)
			continue
		}
		fmt.Fprintf(table, "%s\t%s dB\t%s to %s\t%.3f\t%.3f to %.3f\t%s\n", title,
			Decibels(nmse.Median), Decibels(nmse.Low), Decibels(nmse.High),
			sgcs.Median, sgcs.Low, sgcs.High, Duration(scores.Elapsed()))
	}
	_ = table.Flush() // it writes to memory

	if r.Links != nil {
		writeOverall(&out, overall.Of(r.Parts), "window")
	}
	if warnings := windowsWarnings(r); len(warnings) > 0 {
		fmt.Fprintf(&out, "\n%s\n", strings.Join(warnings, "\n"))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// windowsWarnings has the recording's own, and says where a method had no score.
func windowsWarnings(r *windows.Result) []string {
	warnings := append([]string{}, r.Scenario.Warnings()...)
	for _, scores := range r.Methods {
		first := slices.IndexFunc(scores.Outcomes, func(o model.Outcome) bool { return o.Unscored != "" })
		if first < 0 {
			continue
		}
		unscored := len(scores.Outcomes) - scores.NMSEDB().Scored
		warnings = append(warnings, fmt.Sprintf("%s has no score in %s: %s.",
			method.Named(scores.Method).Title, Count(unscored, "window"), scores.Outcomes[first].Unscored))
	}
	return warnings
}

type windowsJSON struct {
	Schema   int                `json:"schema"`
	History  int                `json:"history"`
	Holdout  int                `json:"holdout"`
	Warnings []string           `json:"warnings"`
	Results  []windowScoresJSON `json:"results"`
	Overall  []overallJSON      `json:"overall"`
	Input    []string           `json:"input,omitempty"`
}

type windowScoresJSON struct {
	Method  string       `json:"method"`
	NMSEDB  Object       `json:"nmse_db"`
	SGCS    Object       `json:"sgcs"`
	Windows []windowJSON `json:"windows"`
}

type windowJSON struct {
	FirstSample int      `json:"first_sample"`
	NMSEDB      *float64 `json:"nmse_db"`
	SGCS        *float64 `json:"sgcs"`
	ElapsedMs   float64  `json:"elapsed_ms"`
	Notes       []string `json:"notes,omitempty"`
	Link        int      `json:"link,omitempty"`
}

func spreadJSON(s windows.Spread) Object {
	return Object{{"median", Number(s.Median)}, {"p10", Number(s.Low)}, {"p90", Number(s.High)}}
}

// WriteWindowsJSON writes the summaries and every window's scores. input says how the recording was read.
func WriteWindowsJSON(w io.Writer, r *windows.Result, input []string) error {
	out := windowsJSON{
		Schema:   1,
		History:  r.Plan.History,
		Holdout:  r.Plan.Holdout,
		Warnings: windowsWarnings(r),
		Overall:  newOverallJSON(overall.Of(r.Parts)),
		Input:    input,
	}
	for _, scores := range r.Methods {
		entry := windowScoresJSON{
			Method: scores.Method,
			NMSEDB: spreadJSON(scores.NMSEDB()),
			SGCS:   spreadJSON(scores.SGCS()),
		}
		for i, o := range scores.Outcomes {
			brief := newOutcomeJSON(o, false)
			window := windowJSON{r.Starts[i], brief.NMSEDB, brief.SGCS, brief.ElapsedMs, o.Notes, 0}
			if r.Links != nil {
				window.Link = r.Links[i]
			}
			entry.Windows = append(entry.Windows, window)
		}
		out.Results = append(out.Results, entry)
	}
	return WriteIndented(w, out)
}
