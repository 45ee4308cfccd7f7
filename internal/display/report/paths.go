package report

import (
	"math"
	"strings"

	"github.com/mdmp-explorer/mdmp/model"
)

// Quantities names the cells of a PathRow.
var Quantities = [4]string{"EOD deg", "AOD deg", "Delay ns", "Doppler Hz"}

// PathRow is a true path, its estimate, or both, written out.
type PathRow struct {
	Missed, False bool
	PowerDB       string
	Cells         [len(Quantities)]PathCell
}

// PathCell is one quantity of a path. What does not apply is "".
type PathCell struct {
	True, Estimate, Error string
	Bound                 string // the least standard deviation
	Aliased               bool
}

// Status names what is wrong with the row, if anything.
func (r PathRow) Status() string {
	var words []string
	if r.Missed {
		words = append(words, "missed")
	}
	if r.False {
		words = append(words, "false")
	}
	for _, cell := range r.Cells {
		if cell.Aliased {
			return strings.Join(append(words, "aliased"), ", ")
		}
	}
	return strings.Join(words, ", ")
}

func quantities(p model.Path) [len(Quantities)]float64 {
	return [...]float64{p.EODDeg, p.AODDeg, p.DelayNs, p.DopplerHz}
}

// HasTruth reports whether the true paths are known, even if there are none.
func HasTruth(r *model.Result) bool { return len(r.Truth) > 0 || r.Scenario.Recording() == nil }

// Row writes out one pair of an outcome.
func Row(r *model.Result, o model.Outcome, pair model.Pair) PathRow {
	row := PathRow{Missed: pair.Estimate < 0, False: pair.Truth < 0 && HasTruth(r)}
	var truth [len(Quantities)]float64
	if pair.Truth >= 0 {
		p := r.Truth[pair.Truth]
		truth, row.PowerDB = quantities(p), Fixed(p.PowerDB, 1)
		for i, aliased := range []bool{p.Aliased.Angle, p.Aliased.Angle, p.Aliased.Delay, p.Aliased.Doppler} {
			row.Cells[i] = PathCell{True: Fixed(truth[i], 1), Aliased: aliased}
		}
	}
	if pair.Truth >= 0 && r.Bound.Paths != nil {
		d := r.Bound.Paths[pair.Truth]
		for i, least := range []float64{d.EODDeg, d.AODDeg, d.DelayNs, d.DopplerHz} {
			if !math.IsNaN(least) {
				row.Cells[i].Bound = Small(least)
			}
		}
	}
	if pair.Estimate >= 0 {
		p := o.Paths[pair.Estimate]
		for i, value := range quantities(p) {
			row.Cells[i].Estimate = Fixed(value, 1)
			if pair.Truth >= 0 {
				row.Cells[i].Error = Small(value - truth[i])
			}
		}
		if pair.Truth < 0 {
			row.PowerDB = Fixed(p.PowerDB, 1)
		}
	}
	return row
}
