package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// Split divides the distance from a value's bound to its expected error. The two factors multiply.
type Split struct {
	// Unread is the slice's bound over the whole tensor's. No pencil size changes it.
	Unread float64
	// Window is the expected error over the slice's bound.
	Window float64
}

// SplitOf returns that of a result's first method. ok is false without a theory or a bound.
func SplitOf(r *model.Result, v *PathValue) (split Split, ok bool) {
	o := r.Outcomes[0]
	theory := r.TheoryOf(o)
	if !theory.Holds() {
		return split, false
	}
	squares := 0.0
	for _, d := range r.Bound.Paths {
		squares += v.Of(d) * v.Of(d) / float64(len(r.Bound.Paths))
	}
	split = Split{Unread: v.Of(theory.SliceBound) / math.Sqrt(squares), Window: v.Of(theory.RMSE) / v.Of(theory.SliceBound)}
	return split, squares > 0
}

// SliceOf names what the pencil that gives a value reads, and says how many of those there are.
func SliceOf(g csi.Grid, v *PathValue) (noun string, count int) {
	if v.Value == match.Doppler || g.Subcarriers == 1 {
		return "subcarrier", g.Subcarriers
	}
	return "sample", g.Samples
}

// Gap says why a value's expected error lies above its bound, or is "".
func Gap(r *model.Result, v *PathValue) string {
	split, ok := SplitOf(r, v)
	if !ok {
		return ""
	}
	noun, count := SliceOf(r.Scenario.Grid(), v)
	cause := "its windows"
	if v.Value == match.Delay && r.Scenario.Options().Drift != mdmpcore.DriftMeasured {
		cause = "its windows and drift"
	}
	const sentence = "%s: %s is %s× the bound: %s× as the pencil reads 1 %s of %d, %s× for %s."
	expected := v.Units.Format(v.Of(r.Theory.RMSE))
	return fmt.Sprintf(sentence, v.Label, expected, Digits(split.Unread*split.Window), Digits(split.Unread), noun, count, Digits(split.Window), cause)
}

// writeTheory writes what MDMP can be expected to give, or why that is not known.
func writeTheory(out io.Writer, r *model.Result, o model.Outcome) {
	theory := r.TheoryOf(o)
	if theory == nil || r.Scenario.Recording() != nil {
		return
	}
	cost := fmt.Sprintf("Dense SVDs of these pencils would take %.2g flops.", r.Scenario.DenseFlops())
	if !theory.Holds() {
		fmt.Fprintf(out, "\n%s\n%s\n", theory.Absent, cost)
		return
	}
	fmt.Fprintf(out, "\nMDMP by first-order theory, on average over the noise (margin %s dB)\n", Decibels(theory.MarginDB))
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Value\tExpected\tSlice bound\tFor data unread\tFor the windows")
	for i, v := range PathValues {
		if split, ok := SplitOf(r, &PathValues[i]); ok {
			expected, least := v.Units.Format(v.Of(theory.RMSE)), v.Units.Format(v.Of(theory.SliceBound))
			fmt.Fprintf(table, "%s\t%s\t%s\t%s×\t%.2f×\n", v.Label, expected, least, Digits(split.Unread), split.Window)
		}
	}
	if !math.IsNaN(theory.NMSEDB) {
		fmt.Fprintf(table, "NMSE\t%s dB\t\t\t\n", Decibels(theory.NMSEDB))
	}
	_ = table.Flush() // it writes to memory
	fmt.Fprintln(out, cost)
}

// pencilJSON holds the fields that only MDMP's result has.
type pencilJSON struct {
	Theory     *theoryJSON `json:"theory"`
	TheoryNote string      `json:"theory_note,omitempty"`
	DenseFlops float64     `json:"dense_flops"`
}

type theoryJSON struct {
	RMSE       Object          `json:"rmse"`
	SliceBound Object          `json:"slice_bound"`
	NMSEDB     json.RawMessage `json:"nmse_db"`
	MarginDB   json.RawMessage `json:"margin_db"`
	Paths      []Object        `json:"paths"`
}

// newPencilJSON returns nil for another method.
func newPencilJSON(r *model.Result, o model.Outcome) *pencilJSON {
	theory := r.TheoryOf(o)
	if theory == nil {
		return nil
	}
	out := &pencilJSON{TheoryNote: theory.Absent, DenseFlops: r.Scenario.DenseFlops()}
	if theory.Holds() {
		out.Theory = &theoryJSON{
			RMSE: DeviationJSON(theory.RMSE), SliceBound: DeviationJSON(theory.SliceBound),
			NMSEDB: Number(theory.NMSEDB), MarginDB: Number(theory.MarginDB),
		}
		for _, d := range theory.Paths {
			out.Theory.Paths = append(out.Theory.Paths, DeviationJSON(d))
		}
	}
	return out
}
