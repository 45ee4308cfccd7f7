package sweep

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/diagnose"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/model"
)

// field is one cell of a row: a number, or else a word. With neither it is empty.
type field struct {
	name   string
	number float64
	word   string
}

func numberField(name string, value float64) field { return field{name: name, number: value} }
func wordField(name, word string) field            { return field{name, math.NaN(), word} }

// rows returns a run's rows, one per method.
func (p Plan) rows(r Run) (rows [][]field) {
	for m, name := range r.Scenario.Methods() {
		var row []field
		for i, axis := range p.Axes {
			column := axis.Name
			if axis.Param.Name == "method" || axis.Param.Name == "seed" {
				continue // every row has these
			} else if axis.Param.Name == "order" || axis.Param.Name == "paths" {
				column = axis.Param.Name
			}
			if value := axis.Number(r.Cell[i]); math.IsNaN(value) || math.IsInf(value, 1) {
				row = append(row, wordField(column, axis.Values[r.Cell[i]]))
			} else {
				row = append(row, numberField(column, value))
			}
		}
		row = append(append(row, wordField("method", name)), outcomeFields(r, m)...)
		rows = append(rows, append(row, numberField("seed", report.Param("seed").Value(r.Scenario)),
			numberField("trial", float64(r.Trial)), numberField("run", float64(r.Number)), wordField("scenario", r.Scenario.Name)))
	}
	return rows
}

func outcomeFields(r Run, method int) []field {
	nmse, elapsed, stale, estimated, found := math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN()
	status, reason, least := "infeasible", "", math.NaN()
	if r.Result != nil {
		o := r.Result.Outcomes[method]
		elapsed, stale = report.Milliseconds(o.Elapsed), scoreDB(r.Result.NoPrediction)
		if r.Result.Bound.Absent == "" {
			least = r.Result.Bound.NMSEDB
		}
		if o.Estimate != nil {
			estimated, found = float64(len(o.Paths)), float64(o.Found())
		}
		diagnosis := diagnose.Explain(r.Result, o)
		if nmse, reason = scoreDB(o), o.Unscored; o.Unscored == "" {
			status, reason = "ok", diagnosis.Sentence
		}
		if diagnosis.Cause == diagnose.SmallPencil {
			status = "undersized"
		} else if o.BrokenLimit != "" {
			status, reason = "undersized", o.BrokenLimit
		}
	} else if r.Infeasible != nil {
		reason = r.Infeasible.Error()
	}
	return []field{
		numberField("nmse_db", math.Round(nmse*1e3)/1e3), numberField("elapsed_ms", elapsed), numberField("no_prediction_nmse_db", math.Round(stale*1e3)/1e3),
		numberField("crb_nmse_db", math.Round(least*1e3)/1e3), numberField("paths_estimated", estimated), numberField("paths_found", found), wordField("status", status), wordField("reason", reason),
	}
}

func scoreDB(o model.Outcome) float64 {
	if o.Unscored != "" {
		return math.NaN()
	}
	return o.NMSEDB
}

// WriteHeader writes the CSV's first line.
func (p Plan) WriteHeader(w io.Writer) error {
	var names []string
	for _, f := range p.rows(Run{Scenario: p.Base, Cell: make([]int, len(p.Axes))})[0] {
		names = append(names, f.name)
	}
	return csv.NewWriter(w).WriteAll([][]string{names})
}

// WriteCSV writes a run's rows. Text that a spreadsheet or a terminal would obey is made harmless.
func (p Plan) WriteCSV(w io.Writer, r Run) error {
	var records [][]string
	for _, row := range p.rows(r) {
		record := make([]string, len(row))
		for i, f := range row {
			if record[i] = text.Cell(f.word); !math.IsNaN(f.number) {
				record[i] = strconv.FormatFloat(f.number, 'f', -1, 64)
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// WriteJSONLines writes a run's rows, an object on each line.
func (p Plan) WriteJSONLines(w io.Writer, r Run) error {
	for _, row := range p.rows(r) {
		object := make(report.Object, len(row))
		for i, f := range row {
			if object[i] = (report.Field{Name: f.name, Value: report.Number(f.number)}); f.word != "" || slices.Contains([]string{"reason", "scenario"}, f.name) {
				object[i].Value = report.String(text.Printable(f.word))
			}
		}
		if err := json.NewEncoder(w).Encode(object); err != nil {
			return err
		}
	}
	return nil
}
