// Package sweep runs a scenario over ranges of its parameters. A Plan says what to run, and a Survey gathers
// the runs into curves. A command writes its own plan; the explorer asks a Question, which makes one.
package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// MaxValues is the most values that one parameter may take.
const MaxValues = 100_000

// Axis is a parameter and the values that it takes.
type Axis struct {
	Name   string // as the user wrote it
	Param  *model.Param
	Values []string
}

// ParseAxis reads NAME=FROM:TO:STEP, NAME=FROM:TO or NAME=a,b,c. Ranges may stand in a list.
func ParseAxis(written string) (Axis, error) {
	name, list, ok := strings.Cut(written, "=")
	if !ok || strings.TrimSpace(list) == "" {
		return Axis{}, fmt.Errorf("--vary %.60q must be NAME=FROM:TO:STEP or NAME=a,b,c", written)
	}
	p, err := model.Lookup(name)
	if err != nil {
		return Axis{}, err
	}
	axis := Axis{Name: strings.TrimSpace(name), Param: p}
	for item := range strings.SplitSeq(list, ",") {
		values, err := expand(p, strings.ToLower(strings.TrimSpace(item)))
		if err != nil {
			return axis, err
		}
		axis.Values = append(axis.Values, values...)
		if len(axis.Values) > MaxValues {
			return axis, fmt.Errorf("--vary %s has over %d values, the limit", p.Name, MaxValues)
		}
	}
	return axis, nil
}

// expand refuses what cannot be read. A number out of range passes, to become a row with its reason.
func expand(p *model.Param, item string) ([]string, error) {
	if p.Choices != nil || item == "auto" {
		_, err := model.Default().With(model.Setting{Name: p.Name, Value: item})
		if err != nil && item != "list" && p.ID() != param.Method { // the plan knows its methods
			return nil, err
		}
		return []string{item}, nil
	}
	_, _, step := p.Span(model.Default())
	parts := strings.Split(item, ":")
	numbers := []float64{0, 0, step}
	if len(parts) > len(numbers) {
		return nil, fmt.Errorf("the range %.60q must be FROM:TO:STEP", item)
	}
	for i, part := range parts {
		number, err := p.Parse(part)
		if err != nil {
			return nil, err
		}
		numbers[i] = number
	}
	if len(parts) == 1 {
		return []string{p.Setting(numbers[0]).Value}, nil
	}
	from, to, step := numbers[0], numbers[1], numbers[2]
	steps := math.Floor((to-from)/step + 1e-9)
	if !(steps >= 0) || step == 0 || math.IsInf(step, 0) {
		const rule = "the step must be finite, not 0, and lead from FROM to TO"
		return nil, fmt.Errorf("the range %.60q never reaches its end: %s", item, rule)
	}
	if steps >= MaxValues {
		return nil, fmt.Errorf("the range %.60q has %.0f values, over the limit of %d", item, steps+1, MaxValues)
	}
	values := make([]string, int(steps)+1)
	for i := range values {
		values[i] = p.Setting(nthStep(from, step, i)).Value
	}
	return values, nil
}

// nthStep returns from + n·step without the digits that only rounding made.
func nthStep(from, step float64, n int) float64 {
	decimals := max(0, 9-int(math.Floor(math.Log10(math.Abs(step)))))
	value, _ := strconv.ParseFloat(strconv.FormatFloat(from+float64(n)*step, 'f', decimals, 64), 64)
	return value
}

// Number returns one of the values in the parameter's unit, or NaN for a word.
func (a Axis) Number(value string) float64 {
	number, err := a.Param.Parse(value)
	if err != nil {
		return math.NaN()
	}
	return number
}
