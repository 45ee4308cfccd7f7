package check

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Earlier holds the lines of a run that was saved as JSON.
type Earlier []savedLine

type savedLine struct {
	ID, Method string
	Status     Status
	Draws      []*float64 // nil stands for infinity
}

// ParseEarlier reads what check --json printed.
func ParseEarlier(saved []byte) (Earlier, error) {
	var run struct {
		Schema int
		Lines  Earlier
	}
	if err := json.Unmarshal(saved, &run); err != nil {
		return nil, fmt.Errorf("it is not the output of mdmp check --json: %w", err)
	}
	if run.Schema != 1 || len(run.Lines) == 0 {
		return nil, errors.New("it is not the output of mdmp check --json, which has schema 1 and some lines")
	}
	return run.Lines, nil
}

// find prefers the same method's line. Another's serves to compare two versions that have different names.
func (e Earlier) find(line Line) (savedLine, bool) {
	at := slices.IndexFunc(e, func(old savedLine) bool { return old.ID == line.ID && old.Method == line.Subject.Method.Name })
	if at < 0 {
		at = slices.IndexFunc(e, func(old savedLine) bool { return old.ID == line.ID })
	}
	if at < 0 {
		return savedLine{}, false
	}
	return e[at], true
}

// Judge fails a line that got worse, and excuses one that failed before and is no worse.
func (e Earlier) Judge(line Line) Line {
	old, found := e.find(line)
	if !found || len(old.Draws) == 0 {
		return line
	}
	if line.Draws == nil {
		line.Status = Failed
		line.Note += ", but it was measured before"
		return line
	}
	switch by := worseBy(old.Draws, line); {
	case by > 0:
		line.Status = Failed
		line.Note = fmt.Sprintf("worse than before, by %.3g %s a draw", by, line.scale.unit)
	case line.Status == Failed && old.Status != Passed:
		line.Status = Known
	}
	return line
}

// worseBy returns the mean change of the draws, or 0 if their scatter explains it. The runs share their seeds, so
// each draw is set against its own earlier value.
func worseBy(old []*float64, line Line) float64 {
	const (
		// With fewer standard errors, an estimator that draws random numbers would often fail against itself.
		standardErrors = 3
		// largest keeps the levels finite.
		largest = 1e6
	)
	level := func(draw *float64) float64 {
		if draw == nil || !(*draw < largest) {
			return line.scale.of(largest)
		}
		return line.scale.of(*draw)
	}
	changes := make([]float64, min(len(old), len(line.Draws)))
	for i := range changes {
		changes[i] = level(&line.Draws[i]) - level(old[i])
	}
	mean, deviation := stat.MeanStdDev(changes, nil)
	explained := line.scale.least
	if len(changes) > 1 {
		explained = max(explained, standardErrors*deviation/math.Sqrt(float64(len(changes))))
	}
	if mean <= explained {
		return 0
	}
	return mean
}

// scale is how the draws of two runs are compared.
type scale struct {
	of   func(draw float64) float64
	unit string
	// least is the smallest mean change that counts, however alike the draws' changes are.
	least float64
}

// leastChangeDB leaves room for another processor's rounding, and for a single draw, which shows no scatter.
const leastChangeDB = 1

var (
	nmseScale = scale{func(nmseDB float64) float64 { return max(nmseDB, exactDB) }, "dB", leastChangeDB}
	// The kernels' gap is far below its least, and so is judged by its limit alone.
	countScale = scale{func(count float64) float64 { return count }, "paths", 0.5}
)

// errorScale puts an error in dB, and ignores any under the floor.
func errorScale(floor float64) scale {
	return scale{func(miss float64) float64 { return 20 * math.Log10(max(miss, floor)) }, "dB", leastChangeDB}
}
