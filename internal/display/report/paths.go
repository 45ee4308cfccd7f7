package report

import (
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// PathStatus says what became of a path.
type PathStatus int

// The statuses, from the best to the worst.
const (
	Estimated    PathStatus = iota // there is no truth to judge it by
	Found                          // nearer than chance would put it, in all four values
	Aliased                        // the grid cannot tell a true value from others
	Rough                          // an estimate is near, but no nearer than chance
	Merged                         // too close to another true path to be told from it
	WrongDoppler                   // the angles and the delay are right
	Missed
	False
)

var statusWords = [...]struct{ word, short, meaning string }{
	Estimated:    {},
	Found:        {"found", "found", ""},
	Aliased:      {"aliased", "alias", ""},
	Rough:        {"rough", "rough", "Its estimate is no nearer than chance, and counts as false."},
	Merged:       {"merged", "merged", "Another path lies too close to tell apart, so it counts as missed."},
	WrongDoppler: {"wrong Doppler", "Doppler", "Its estimate has the wrong Doppler, and counts as false."},
	Missed:       {"missed", "missed", "No estimate is near it."},
	False:        {"false", "false", "No true path is near this estimate."},
}

func (s PathStatus) String() string { return statusWords[s].word }

// Style is the colour of the status.
func (s PathStatus) Style() screen.Style {
	switch {
	case s <= Found:
		return screen.Dim
	case s < WrongDoppler:
		return screen.Warn
	}
	return screen.Bad
}

// PathRow is a true path, its estimate, or both. What it lacks is nil.
type PathRow struct {
	Number          int // the true paths by their own numbers, and then the other estimates
	Status          PathStatus
	Truth, Estimate *model.Path
	Bound           *model.Deviation
}

// Path returns the true path, or else the estimate.
func (row PathRow) Path() model.Path {
	if row.Truth != nil {
		return *row.Truth
	}
	return *row.Estimate
}

// Actual returns the true path with its own values in place of their aliases, or nil. Errors count from the aliases.
func (row PathRow) Actual() *model.Path {
	if row.Truth == nil {
		return nil
	}
	actual := unfolded(*row.Truth)
	return &actual
}

// Meaning explains a status that is not plain success in a sentence, or is "".
func (row PathRow) Meaning() string {
	if row.Status != Aliased {
		return statusWords[row.Status].meaning
	}
	seen := row.Truth
	switch {
	case seen.Aliased.Doppler:
		return "Its Doppler is past the grid's range, and is seen folded back."
	case seen.Aliased.Delay:
		return fmt.Sprintf("The grid sees its delay as %.0f ns. Its error counts from there.", seen.DelayNs)
	}
	return fmt.Sprintf("The panel sees it at AOD %.0f°, EOD %.0f°. Its errors count from there.", seen.AODDeg, seen.EODDeg)
}

// OfPath returns this value of a path, or NaN for nil.
func (v PathValue) OfPath(p *model.Path) float64 {
	if p == nil {
		return math.NaN()
	}
	return v.Of(model.Deviation{AODDeg: p.AODDeg, EODDeg: p.EODDeg, DelayNs: p.DelayNs, DopplerHz: p.DopplerHz})
}

// ErrorIn returns the estimate less the truth, or NaN if either is missing.
func (v PathValue) ErrorIn(row PathRow) float64 { return v.OfPath(row.Estimate) - v.OfPath(row.Truth) }

// HasTruePaths reports whether the true paths are known, even if there are none.
func HasTruePaths(r *model.Result) bool { return len(r.Truth) > 0 || r.Scenario.Has(param.Paths) }

// PathRows lists each true path with the estimate that is nearest to it, and then the estimates that are left.
func PathRows(r *model.Result, o model.Outcome) (rows []PathRow) {
	taken := make([]bool, len(o.Paths))
	for i, pair := range o.Nearest {
		row := PathRow{Number: r.Truth[i].Number, Truth: &r.Truth[i]}
		if pair.Estimate >= 0 {
			row.Estimate = &o.Paths[pair.Estimate]
			taken[pair.Estimate] = true
		}
		if r.Bound.Paths != nil {
			row.Bound = &r.Bound.Paths[i]
		}
		row.Status = statusOf(r, o, i, row)
		rows = append(rows, row)
	}
	unmatched := Estimated
	if HasTruePaths(r) {
		unmatched = False
	}
	for i := range o.Paths {
		if !taken[i] {
			rows = append(rows, PathRow{Number: len(rows) + 1, Status: unmatched, Estimate: &o.Paths[i]})
		}
	}
	return rows
}

func statusOf(r *model.Result, o model.Outcome, index int, row PathRow) PathStatus {
	g := r.Scenario.Grid()
	isFound := o.Pairs[index].Estimate >= 0
	aliased := row.Truth.Aliased
	switch {
	case isFound && aliased != model.Aliases{}, aliased.Delay, aliased.Doppler:
		return Aliased
	case isFound:
		return Found
	}
	for i := range r.Truth {
		hasEstimate := row.Estimate != nil || o.Nearest[i].Estimate >= 0
		if i != index && hasEstimate && row.Truth.OffsetFrom(r.Truth[i], g).Overlaps() {
			return Merged
		}
	}
	if row.Estimate == nil {
		return Missed
	}
	dopplerCells := math.Abs(row.Estimate.DopplerHz-row.Truth.DopplerHz) * float64(g.Samples) * g.IntervalS
	if g.Samples > 1 && dopplerCells > 0.5 {
		return WrongDoppler
	}
	return Rough
}
