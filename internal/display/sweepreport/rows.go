package sweepreport

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/diagnose"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// column is one cell of a sweep's row: a word, or a number that is NaN where there is none.
type column struct {
	name   string
	isWord bool
	word   string
	number float64
}

func numberColumn(name string, value float64) column { return column{name: name, number: value} }

func wordColumn(name, word string) column { return column{name: name, isWord: true, word: word} }

func (c column) csv() string {
	switch {
	case c.isWord:
		return text.Cell(c.word)
	case math.IsNaN(c.number):
		return ""
	}
	return strconv.FormatFloat(c.number, 'f', -1, 64)
}

func (c column) json() report.Field {
	if c.isWord {
		return report.Field{Name: c.name, Value: report.String(text.Printable(c.word))}
	}
	return report.Field{Name: c.name, Value: report.Number(c.number)}
}

// rowsOf returns a run's rows, one per method. Scripts count on the order, so a new column goes last.
func rowsOf(p sweep.Plan, run sweep.Run) (rows [][]column) {
	for i, name := range run.Scenario.Methods() {
		row := sweptOutcome{run: run, Outcome: model.Outcome{Method: name}}
		if run.Result != nil {
			row.Outcome = run.Result.Outcomes[i]
		}
		rows = append(rows, slices.Concat(axisColumns(p, run), row.scores(), row.origin(), row.accuracy(), row.theory()))
	}
	return rows
}

func axisColumns(p sweep.Plan, run sweep.Run) (columns []column) {
	for i, axis := range p.Axes {
		name := axis.Name
		switch axis.Param.ID() {
		case param.Method, param.Seed:
			continue // every row has these
		case param.Order, param.Paths:
			name = axis.Param.Name
		}
		value := axis.Number(run.Cell[i].Value)
		if math.IsNaN(value) || math.IsInf(value, 1) {
			columns = append(columns, wordColumn(name, run.Cell[i].Value))
		} else {
			columns = append(columns, numberColumn(name, value))
		}
	}
	return columns
}

// sweptOutcome is one method's part of a run. It has only the method's name if the run was infeasible.
type sweptOutcome struct {
	model.Outcome
	run sweep.Run
}

func (o sweptOutcome) isScored() bool { return o.run.Result != nil && o.Unscored == "" }

// known returns the value, or NaN unless the condition holds.
func known(condition bool, value float64) float64 {
	if !condition {
		return math.NaN()
	}
	return value
}

func thousandths(value float64) float64 { return math.Round(value*1e3) / 1e3 }

func (o sweptOutcome) scores() []column {
	r := o.run.Result
	trial := sweep.TrialOf(r, o.Outcome)
	staleDB := math.NaN()
	if r != nil {
		staleDB = known(r.NoPrediction.Unscored == "", r.NoPrediction.NMSEDB)
	}
	status, reason := o.status()
	return []column{
		wordColumn("method", o.Method),
		numberColumn("nmse_db", thousandths(trial.NMSEDB)),
		numberColumn("elapsed_ms", known(r != nil, report.Milliseconds(o.Elapsed))),
		numberColumn("no_prediction_nmse_db", thousandths(staleDB)),
		numberColumn("crb_nmse_db", thousandths(trial.BoundDB)),
		numberColumn("paths_estimated", trial.Estimated),
		numberColumn("paths_found", trial.Found),
		wordColumn("status", status),
		wordColumn("reason", reason),
	}
}

func (o sweptOutcome) status() (status, reason string) {
	if o.run.Infeasible != nil {
		return "infeasible", o.run.Infeasible.Error()
	}
	if o.run.Result == nil { // the header
		return "", ""
	}
	if o.Err != nil {
		return "failed", o.Unscored
	}
	diagnosis := diagnose.Explain(o.run.Result, o.Outcome)
	status = "ok"
	reason = diagnosis.Sentence
	if o.Unscored != "" {
		status = "infeasible"
		reason = o.Unscored
	}
	switch {
	case diagnosis.Cause == diagnose.SmallPencil:
		return "undersized", reason
	case o.BrokenLimit != "":
		return "undersized", o.BrokenLimit
	}
	return status, reason
}

func (o sweptOutcome) origin() []column {
	return []column{
		numberColumn("seed", o.run.Scenario.Value(param.Seed)),
		numberColumn("trial", float64(o.run.Trial)),
		numberColumn("run", float64(o.run.Number)),
		wordColumn("scenario", o.run.Scenario.Name),
	}
}

func (o sweptOutcome) accuracy() []column {
	none := math.NaN()
	rmse := model.Deviation(match.Unknown)
	if o.RMSE != nil {
		rmse = *o.RMSE
	}
	share := model.ErrorShare{Angles: none, Delay: none, Doppler: none, Other: none}
	if o.ErrorShare != nil {
		share = *o.ErrorShare
	}
	return append(deviationColumns("rmse_", rmse),
		numberColumn("error_share_angles", sixDigits(share.Angles)),
		numberColumn("error_share_delay", sixDigits(share.Delay)),
		numberColumn("error_share_doppler", sixDigits(share.Doppler)),
		numberColumn("error_share_other", sixDigits(share.Other)),
		numberColumn("sgcs", known(o.isScored(), sixDigits(o.SGCS))),
	)
}

func (o sweptOutcome) theory() []column {
	none := math.NaN()
	expected := model.Theory{NMSEDB: none, RMSE: match.Unknown}
	flops := none
	if r := o.run.Result; r != nil && r.TheoryOf(o.Outcome) != nil {
		expected = *r.Theory
		flops = r.Scenario.DenseFlops()
	}
	return append(deviationColumns("theory_rmse_", expected.RMSE),
		numberColumn("theory_nmse_db", thousandths(expected.NMSEDB)),
		numberColumn("dense_flops", flops),
	)
}

func deviationColumns(prefix string, d model.Deviation) (columns []column) {
	for _, v := range match.Values {
		columns = append(columns, numberColumn(prefix+v.Key(), sixDigits(v.Of(d))))
	}
	return columns
}

// sixDigits rounds to that many significant ones, since an error may be of any size.
func sixDigits(value float64) float64 { return quantity.Rounded(value, 6) }

// WriteHeader writes the first line of a sweep's CSV.
func WriteHeader(w io.Writer, p sweep.Plan) error {
	blank := sweep.Run{Scenario: p.Base, Cell: make([]model.Setting, len(p.Axes))}
	var names []string
	for _, c := range rowsOf(p, blank)[0] {
		names = append(names, c.name)
	}
	return csv.NewWriter(w).WriteAll([][]string{names})
}

// WriteCSV writes a run's rows. Text that a spreadsheet or a terminal would obey is made harmless.
func WriteCSV(w io.Writer, p sweep.Plan, run sweep.Run) error {
	var records [][]string
	for _, row := range rowsOf(p, run) {
		record := make([]string, len(row))
		for i, c := range row {
			record[i] = c.csv()
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// WriteJSONLines writes a run's rows, an object on each line.
func WriteJSONLines(w io.Writer, p sweep.Plan, run sweep.Run) error {
	for _, row := range rowsOf(p, run) {
		object := make(report.Object, len(row))
		for i, c := range row {
			object[i] = c.json()
		}
		if err := json.NewEncoder(w).Encode(object); err != nil {
			return err
		}
	}
	return nil
}
