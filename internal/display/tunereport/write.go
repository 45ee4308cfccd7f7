package tunereport

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/tune"
)

// WriteTable writes an answer for people to read.
func WriteTable(w io.Writer, a *tune.Answer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n%s\n\n", report.Setup(a.Scenario), Method(a))
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "L\tR\tK\tQ\t%s\tDense flops\tOur time\t\n", Label(a.Goal))
	row := func(p tune.Point, remark string) {
		const cells = "%d\t%d\t%d\t%d\t%s\t%s\t%s\t%s\n"
		fmt.Fprintf(table, cells, p.L, p.R, p.K, p.Q, Error(a.Goal, p), Flops(p.DenseFlops), Time(p), remark)
	}
	for _, p := range a.Front {
		switch p.Pencil {
		case a.Best().Pencil:
			row(p, "  best")
		case a.Thrifty().Pencil:
			row(p, fmt.Sprintf("  cheapest within %g dB of the best", tune.ThriftyDB))
		default:
			row(p, "")
		}
	}
	row(a.Present, "  the scenario's own")
	_ = table.Flush() // it writes to memory

	best := a.Best()
	fmt.Fprintf(&out, "\nBest: -L %d -R %d -K %d -Q %d\n", best.L, best.R, best.K, best.Q)
	if a.Check != nil {
		fmt.Fprintln(&out, Check(a))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

type pointJSON struct {
	L, R, K, Q int
	NMSEDB     json.RawMessage `json:"nmse_db"`
	DenseFlops float64         `json:"dense_flops"`
	RMSE       report.Object   `json:"rmse"`
	MarginDB   json.RawMessage `json:"margin_db"`
	ElapsedMs  json.RawMessage `json:"elapsed_ms"`
}

func newPointJSON(p tune.Point) pointJSON {
	return pointJSON{
		L: p.L, R: p.R, K: p.K, Q: p.Q, NMSEDB: report.Number(p.NMSEDB), DenseFlops: p.DenseFlops,
		RMSE: report.DeviationJSON(p.RMSE), MarginDB: report.Number(p.MarginDB), ElapsedMs: report.Number(p.ElapsedMs),
	}
}

type checkJSON struct {
	Draws    int             `json:"draws"`
	AllFound int             `json:"all_found"`
	NMSEDB   json.RawMessage `json:"nmse_db"`
	RMSE     report.Object   `json:"rmse"`
}

// WriteJSON writes an answer in schema 1.
func WriteJSON(w io.Writer, a *tune.Answer) error {
	out := struct {
		Schema     int         `json:"schema"`
		Goal       string      `json:"goal"`
		By         string      `json:"by"`
		TheoryNote string      `json:"theory_note"`
		Best       pointJSON   `json:"best"`
		Check      *checkJSON  `json:"check"`
		Present    pointJSON   `json:"present"`
		Front      []pointJSON `json:"front"`
	}{Schema: 1, Goal: a.Goal.Name, By: "theory", TheoryNote: a.NoTheory, Best: newPointJSON(a.Best()), Present: newPointJSON(a.Present)}
	if a.NoTheory != "" {
		out.By = "runs"
	}
	if c := a.Check; c != nil {
		out.Check = &checkJSON{c.Draws, c.AllFound, report.Number(c.NMSEDB), report.DeviationJSON(c.RMSE)}
	}
	for _, p := range a.Front {
		out.Front = append(out.Front, newPointJSON(p))
	}
	return report.WriteIndented(w, out)
}
