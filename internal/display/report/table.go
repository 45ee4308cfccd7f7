package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/experiment/diagnose"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// WriteTable writes a result for people to read. trusts may be nil.
func WriteTable(w io.Writer, r *model.Result, trusts []model.Trust) error {
	var out strings.Builder
	s := r.Scenario
	fmt.Fprintln(&out, Setup(s))
	if held := int(Param("holdout").Value(s)); held > 0 {
		fmt.Fprintf(&out, "NMSE is over the %s held out, up to %.6g ms ahead\n\n", Count(held, "sample"), float64(held)*s.Grid().IntervalS*1e3)
	} else if s.Recording() != nil {
		fmt.Fprintf(&out, "CSI delay %s\n\n", Value(Param("csi-delay"), s))
	} else {
		fmt.Fprintf(&out, "%s channel, %s, SNR %s, %s, seed %s, CSI delay %s\n\n", Value(Param("channel"), s), Count(len(r.Truth), "path"),
			Value(Param("snr"), s), Value(Param("speed"), s), Value(Param("seed"), s), Value(Param("csi-delay"), s))
	}
	scores := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(scores, "Method\tNMSE\tTime\tPaths")
	for _, o := range WithNoPrediction(r) {
		fmt.Fprintf(scores, "%s\t%s\t%s\t%s\n", method.Named(o.Method).Title, NMSE(o), Duration(o.Elapsed), PathCount(r, o))
	}
	if r.Bound.Absent == "" {
		fmt.Fprintf(scores, "Cramér–Rao bound\t%s dB\t\t\n", Decibels(r.Bound.NMSEDB))
	}
	_ = scores.Flush() // it writes to memory
	if r.Bound.Unresolved {
		fmt.Fprintf(&out, "\n%s\n", r.Bound.Absent)
	}
	if trusts != nil {
		fmt.Fprint(&out, "\nHow far ahead the error should stay under -10 dB, judged from the data alone:\n")
	}
	for i, trust := range trusts {
		fmt.Fprintf(&out, "Trust %s to %s\n", method.Named(r.Outcomes[i].Method).Title, Horizon(trust))
	}
	for _, o := range r.Outcomes {
		if len(o.Pairs) > 0 {
			fmt.Fprintf(&out, "\n%s paths\n", method.Named(o.Method).Title)
			writePaths(&out, r, o)
		}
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

// NMSE writes an outcome's score.
func NMSE(o model.Outcome) string {
	if o.Unscored != "" {
		return "n/a"
	}
	return Decibels(o.NMSEDB) + " dB"
}

// WithNoPrediction returns the outcomes, followed by no prediction unless it is among them.
func WithNoPrediction(r *model.Result) []model.Outcome {
	for _, o := range r.Outcomes {
		if o.Method == method.None {
			return r.Outcomes
		}
	}
	return append(r.Outcomes[:len(r.Outcomes):len(r.Outcomes)], r.NoPrediction)
}

// Warnings returns all that should be said about a result, the diagnosis first.
func Warnings(r *model.Result) []string {
	var all []string
	said := []string{""}
	for _, o := range r.Outcomes {
		diagnosis := diagnose.Explain(r, o)
		if all = append(all, diagnosis.Sentence); diagnosis.Cause == diagnose.SmallPencil && diagnosis.Sentence != o.BrokenLimit {
			said = append(said, o.BrokenLimit) // the diagnosis says it, with better advice
		}
	}
	warnings := []string{}
	for _, sentence := range append(all, r.Warnings...) {
		if !slices.Contains(said, sentence) {
			warnings, said = append(warnings, sentence), append(said, sentence)
		}
	}
	return warnings
}

func writePaths(out io.Writer, r *model.Result, o model.Outcome) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "#\tPower dB\t")
	for _, name := range Quantities {
		if fmt.Fprint(table, name, "\t"); len(r.Truth) > 0 {
			fmt.Fprint(table, "est.\terror\t")
		}
	}
	for i, pair := range o.Pairs {
		row := Row(r, o, pair)
		fmt.Fprintf(table, "\n%d\t%s\t", i+1, row.PowerDB)
		for _, cell := range row.Cells {
			if len(r.Truth) > 0 {
				fmt.Fprintf(table, "%s\t%s\t%s\t", cell.True, cell.Estimate, cell.Error)
			} else {
				fmt.Fprint(table, cell.Estimate, "\t")
			}
		}
		fmt.Fprint(table, "  ", row.Status())
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}
