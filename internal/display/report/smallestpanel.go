package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/experiment/smallestpanel"
	"github.com/mdmp-explorer/mdmp/model"
)

// PanelQuestion asks how small the scenario's panel could be for that many paths.
func PanelQuestion(s model.Scenario, paths int) smallestpanel.Question {
	g := s.Grid()
	p := s.Options().Pencil
	return smallestpanel.Question{
		Paths:       paths,
		Rows:        g.Rows,
		Samples:     g.Samples,
		Subcarriers: g.Subcarriers,
		R:           p.R,
		Q:           p.Q,
	}
}

var searches = []struct {
	key, title string
	smallestpanel.Search
}{
	{"exact_same_q", "(67) as printed, same Q", smallestpanel.Search{KeepQ: true}},
	{"exact", "(67) as printed, any Q", smallestpanel.Search{}},
	{"mirrored", "With mirrored columns", smallestpanel.Search{Mirrored: true}},
	{"mirrored_any_rows", "The same, any rows", smallestpanel.Search{Mirrored: true, AnyRows: true}},
}

func antennasText(antennas float64) string {
	if math.IsNaN(antennas) {
		return "n/a"
	}
	return Fixed(antennas, 1)
}

// SmallestPanelLine sets Proposition 1 beside the estimator's exact need, in a few words.
func SmallestPanelLine(q smallestpanel.Question) string {
	exact := "No panel will do"
	if panel, ok := q.Smallest(smallestpanel.Search{Mirrored: true}); ok {
		exact = fmt.Sprintf("Narrowest panel %d×%d", panel.Rows, panel.Cols)
	}
	return fmt.Sprintf("%s; the paper says %s antennas", exact, antennasText(q.Antennas()))
}

// WriteSmallestPanel writes Proposition 1 and the exact searches for people to read.
func WriteSmallestPanel(w io.Writer, q smallestpanel.Question) error {
	doppler, angle := q.Printed()
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	sizes := Listed(Count(q.Paths, "path"), Count(q.Rows, "row"),
		Count(q.Samples, "sample"), Count(q.Subcarriers, "subcarrier"))
	fmt.Fprintf(table, "%s; R=%d Q=%d\n\n", sizes, q.R, q.Q)
	fmt.Fprintf(table, "Proposition 1 as printed: at least %s antennas (Doppler part %s, angle part %s)\n\n",
		antennasText(q.Antennas()), antennasText(doppler), antennasText(angle))
	fmt.Fprintln(table, "Smallest by integer search\tAntennas\tPanel\tL\tR\tK\tQ")
	for _, s := range searches {
		if p, ok := q.Smallest(s.Search); ok {
			fmt.Fprintf(table, "%s\t%d\t%d×%d\t%d\t%d\t%d\t%d\n",
				s.title, p.Antennas(), p.Rows, p.Cols, p.L, p.R, p.K, p.Q)
		} else {
			fmt.Fprintf(table, "%s\tnone\n", s.title)
		}
	}
	fmt.Fprint(table, "\nThe estimator uses the mirrored columns. These sizes make the paths identifiable\n"+
		"without noise and with --order given; accuracy takes a larger panel.\n")
	return table.Flush()
}

// WriteSmallestPanelJSON writes the same in schema 1. What is undefined is null.
func WriteSmallestPanelJSON(w io.Writer, q smallestpanel.Question) error {
	doppler, angle := q.Printed()
	out := Object{
		{"schema", Number(1)},
		{"paths", Number(float64(q.Paths))},
		{"rows", Number(float64(q.Rows))},
		{"samples", Number(float64(q.Samples))},
		{"subcarriers", Number(float64(q.Subcarriers))},
		{"R", Number(float64(q.R))},
		{"Q", Number(float64(q.Q))},
		{"printed_antennas", Number(q.Antennas())},
		{"printed_doppler_part", Number(doppler)},
		{"printed_angle_part", Number(angle)},
	}
	for _, s := range searches {
		value := json.RawMessage("null")
		if panel, ok := q.Smallest(s.Search); ok {
			value, _ = json.Marshal(struct { // integers always encode
				Antennas int `json:"antennas"`
				smallestpanel.Panel
			}{panel.Antennas(), panel})
		}
		out = append(out, Field{s.key, value})
	}
	return WriteIndented(w, out)
}
