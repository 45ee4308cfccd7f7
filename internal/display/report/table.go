package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/experiment/diagnose"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// WriteTable writes a result for people to read. trusts may be nil.
func WriteTable(w io.Writer, r *model.Result, trusts []model.Trust) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n%s\n\n", Setup(r.Scenario), circumstances(r))
	writeScores(&out, r)
	if trusts != nil {
		const heading = "\nHow far ahead the error should stay under %d dB, judged from the data alone:\n"
		fmt.Fprintf(&out, heading, stats.UsefulDB)
	}
	for i, trust := range trusts {
		title := method.Named(r.Outcomes[i].Method).Title
		if trust.Unjudged {
			fmt.Fprintf(&out, "%s is an outside estimator, and is not judged\n", title)
		} else {
			fmt.Fprintf(&out, "Trust %s to %s\n", title, Horizon(trust))
		}
	}
	for _, o := range r.Outcomes {
		writeAccuracy(&out, r, o)
		writeTheory(&out, r, o)
		writePaths(&out, r, o)
	}
	for _, warning := range Warnings(r) {
		fmt.Fprintf(&out, "\n%s", warning)
	}
	var trimmed strings.Builder
	for line := range strings.Lines(out.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, trimmed.String())
	return err
}

// circumstances says what the scores are of.
func circumstances(r *model.Result) string {
	s := r.Scenario
	value := func(id param.ID) string { return Value(model.ParamOf(id), s) }
	held := s.Holdout()
	switch {
	case held > 0:
		aheadMs := float64(held) * s.Grid().IntervalS * 1e3
		return fmt.Sprintf("NMSE is over the %s held out, up to %.6g ms ahead", Count(held, "sample"), aheadMs)
	case !s.Has(param.Channel):
		return "CSI delay " + value(param.CSIDelay)
	}
	return Listed(value(param.Channel)+" channel", Count(len(r.Truth), "path"), "SNR "+value(param.SNR),
		value(param.Speed), "seed "+value(param.Seed), "CSI delay "+value(param.CSIDelay))
}

func writeScores(out io.Writer, r *model.Result) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Method\tNMSE\tTime\tSGCS\tPaths")
	for _, o := range r.WithNoPrediction() {
		sgcs := "n/a"
		if o.Unscored == "" {
			sgcs = Fixed(o.SGCS, 4)
		}
		title := method.Named(o.Method).Title
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", title, NMSE(o), Duration(o.Elapsed), sgcs, PathCount(r, o))
	}
	if r.Bound.Absent == "" {
		fmt.Fprintf(table, "Cramér–Rao bound\t%s dB\t\t\t\n", Decibels(r.Bound.NMSEDB))
	}
	_ = table.Flush() // it writes to memory
	if r.Bound.Unresolved {
		fmt.Fprintf(out, "\n%s\n", r.Bound.Absent)
	}
}

// writeAccuracy writes each value's RMS error, its bound and its share of the prediction error.
func writeAccuracy(out io.Writer, r *model.Result, o model.Outcome) {
	if o.RMSE == nil {
		return
	}
	fmt.Fprintf(out, "\n%s: RMS error over the %s found\n", method.Named(o.Method).Title, Count(o.Found(), "path"))
	shares := make([]string, len(PathValues))
	if s := o.ErrorShare; s != nil {
		shares = []string{Percent(s.Angles) + " with EOD", "", Percent(s.Delay), Percent(s.Doppler)}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Value\tError\tBound\tShare of NMSE")
	alone := &model.Result{Scenario: r.Scenario, Outcomes: []model.Outcome{o}}
	for i, v := range PathValues {
		bound := v.In(o.RMSEBound)
		if bound == 0 {
			bound = math.NaN()
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", v.Label, v.Text(v.RMSE(alone)), v.Units.Format(bound), shares[i])
	}
	if o.ErrorShare != nil {
		fmt.Fprintf(table, "Other\t\t\t%s\n", Percent(o.ErrorShare.Other))
	}
	_ = table.Flush() // it writes to memory
}

// NMSE writes an outcome's score.
func NMSE(o model.Outcome) string {
	if o.Unscored != "" {
		return "n/a"
	}
	return Decibels(o.NMSEDB) + " dB"
}

// Warnings returns all that should be said about a result, the diagnosis first.
func Warnings(r *model.Result) []string { return withDiagnoses(r, r.Warnings) }

func withDiagnoses(r *model.Result, sentences []string) []string {
	var all []string
	said := []string{""}
	for _, o := range r.Outcomes {
		diagnosis := diagnose.Explain(r, o)
		all = append(all, diagnosis.Sentence)
		if diagnosis.Cause == diagnose.SmallPencil && diagnosis.Sentence != o.BrokenLimit {
			said = append(said, o.BrokenLimit) // the diagnosis says it, with better advice
		}
	}
	warnings := []string{}
	for _, sentence := range append(all, sentences...) {
		if !slices.Contains(said, sentence) {
			warnings = append(warnings, sentence)
			said = append(said, sentence)
		}
	}
	return warnings
}

func writePaths(out io.Writer, r *model.Result, o model.Outcome) {
	rows := PathRows(r, o)
	if len(rows) == 0 {
		return
	}
	byNumber.Sort(rows, false)
	fmt.Fprintf(out, "\n%s paths\n", method.Named(o.Method).Title)
	columns := pathLayout{estimates: true, power: true, longStatus: true, decimals: 1}.columns(rows)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, c := range columns {
		fmt.Fprint(table, cmp.Or(c.Group, c.longTitle, c.Title), "\t")
	}
	fmt.Fprintln(table)
	for i := range rows {
		for _, c := range columns {
			fmt.Fprint(table, c.Cells[i], "\t")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // it writes to memory
}
