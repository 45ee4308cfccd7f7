package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

// Param describes one parameter of a scenario.
type Param struct {
	Name               string // of the flag and, with _ for -, of the TOML key
	Label, Group, Help string
	Unit               string   // of a bare number
	Choices            []string // nil for a number

	id    param.ID
	group param.Group

	low, high float64
	step, big float64 // of a key, and of a key with shift
	whole     bool
	lowWord   string     // stands for the lowest value, if it is no number to the user
	list      bool       // several choices may be given
	usual     [2]float64 // the part of the range that is worth sweeping
	bare      [2]float64 // a bare number outside this is in hertz or seconds

	only scope
	path int // the number of the true path whose value it is, or 0

	ceiling func(Scenario) float64                   // a highest value that pulls the value down with it
	most    func(Scenario) float64                   // a highest value that does not
	follow  func(Scenario) float64                   // what auto stands for; nil if there is no auto
	reach   func(Scenario) float64                   // the most that the value may be either way, which is checked as it is set
	span    func(Scenario) (low, high, step float64) // if it is not the usual one

	get func(*Scenario) float64
	set func(*Scenario, float64)
}

// scope says which scenarios have a parameter.
type scope int

const (
	always scope = iota
	generated
	recorded
	linked // to a file of several links
)

// AppliesTo reports whether the scenario has the parameter. One with a recording has no channel to set.
func (p *Param) AppliesTo(s Scenario) bool {
	switch p.only {
	case generated:
		return s.source.recording == nil && (p.path == 0 || p.path <= s.source.PathCount())
	case recorded:
		return s.source.recording != nil
	case linked:
		return s.source.links != nil
	}
	return true
}

// misplaced is the error for a parameter that the scenario does not have.
func (p *Param) misplaced(s Scenario) error {
	switch {
	case p.only == linked:
		return fmt.Errorf("%s is only for CSI from a file that has several links", p.Name)
	case p.only == recorded:
		return fmt.Errorf("%s is only for CSI from a file", p.Name)
	case s.source.recording != nil:
		return fmt.Errorf(onlyGenerated, p.Name)
	}
	return s.source.NoSuchPath(p.path)
}

const onlyGenerated = "%s is only for a generated channel, not for CSI from a file"

// Params returns the parameters that apply to the scenario, in the order of the controls.
func (s Scenario) Params() []*Param {
	return slices.DeleteFunc(Params(), func(p *Param) bool { return !p.AppliesTo(s) })
}

// Params returns every parameter but those of single paths, in the order of the controls. They must not be changed.
func Params() []*Param { return slices.Clone(params) }

// ParamOf returns a parameter that mdmp's own code names. Other programs use Lookup.
func ParamOf(id param.ID) *Param {
	if number, key, isPath := id.Path(); isPath {
		p, _ := lookupPathParam(number, key)
		return p
	}
	return params[slices.IndexFunc(params, func(p *Param) bool { return p.id == id })]
}

// ID identifies the parameter to mdmp's own code.
func (p *Param) ID() param.ID { return p.id }

// In reports whether the parameter belongs to the group.
func (p *Param) In(group param.Group) bool { return p.group == group }

// Lookup finds a parameter by its name or its Key, in any case and with - or _.
// A value of a true path is named as in "path2.delay_s". Setting one makes the channel a list of its paths.
func Lookup(name string) (*Param, error) {
	key := plainKey(name)
	if number, pathKey, isPath := param.ID(key).Path(); isPath {
		return lookupPathParam(number, pathKey)
	}
	var names []string
	for _, p := range params {
		if key == plainKey(p.Name) || key == plainKey(p.Key()) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return nil, fmt.Errorf("%s is not a parameter; they are %s and pathN.KEY", text.Quoted(name), strings.Join(names, ", "))
}

var toUnderscores = strings.NewReplacer("-", "_", " ", "_")

func plainKey(name string) string {
	return toUnderscores.Replace(strings.ToLower(strings.TrimSpace(name)))
}

// Key returns the name with its unit, as a JSON field: "csi_delay_ms".
func (p *Param) Key() string {
	key := strings.ReplaceAll(p.Name, "-", "_")
	if p.Unit == "" || p.Unit == "λ" || p.path > 0 {
		return key
	}
	return key + "_" + strings.ToLower(strings.ReplaceAll(p.Unit, "/", ""))
}

// IsAuto reports whether the value follows the rest of the scenario.
func (p *Param) IsAuto(s Scenario) bool { return p.follow != nil && p.get(&s) == auto }

// Value returns the number in force, in Unit, or the index of the choice.
func (p *Param) Value(s Scenario) float64 {
	if p.IsAuto(s) {
		return p.follow(s)
	}
	return p.get(&s)
}

// Text returns the value in a form that With reads back exactly.
func (p *Param) Text(s Scenario) string {
	switch {
	case p.list:
		return s.methods
	case p.IsAuto(s):
		return "auto"
	}
	return p.Setting(p.get(&s)).Value
}

// Setting returns the setting that gives the parameter a value, which is in Unit or the index of a choice.
func (p *Param) Setting(value float64) Setting {
	if p.Choices != nil {
		return Setting{p.Name, p.Choices[int(value)]}
	}
	if p.lowWord != "" && value == p.low {
		return Setting{p.Name, p.lowWord}
	}
	if p.bare != [2]float64{} {
		return Setting{p.Name, formatNumber(value) + p.Unit}
	}
	return Setting{p.Name, formatNumber(value)}
}

// To returns the setting that gives the parameter a value as a user would type it, such as "auto".
func (p *Param) To(typed string) Setting { return Setting{p.Name, typed} }

func formatNumber(value float64) string {
	if math.IsInf(value, 1) {
		return "inf"
	}
	return strconv.FormatFloat(value+0, 'f', -1, 64)
}

// Allowed says what values the parameter takes.
func (p *Param) Allowed() string {
	if p.list {
		return "one or more of " + strings.Join(p.Choices, ", ")
	}
	if p.Choices != nil {
		return "one of " + strings.Join(p.Choices, ", ")
	}
	allowed := strings.TrimSpace(fmt.Sprintf("from %s to %s %s", formatNumber(p.low), formatNumber(p.high), p.Unit))
	if p.ceiling != nil {
		allowed = "from 1 to the length of its axis"
	}
	if p.lowWord != "" {
		allowed = "from " + formatNumber(p.low+p.step) + ", or " + p.lowWord
	}
	if p.reach != nil {
		allowed = "a number of " + p.Unit + " that the speed can give"
	}
	if p.whole {
		allowed = "a whole number " + allowed
	}
	if p.follow != nil {
		allowed += ", or auto"
	}
	return allowed
}

func (p *Param) highest(s Scenario) float64 {
	switch {
	case p.ceiling != nil:
		return p.ceiling(s)
	case p.most != nil:
		return p.most(s)
	}
	return p.high
}

// limits returns the least and the most that the scenario allows.
func (p *Param) limits(s Scenario) (least, most float64) {
	if p.reach != nil {
		return -p.reach(s), p.reach(s)
	}
	return p.low, p.highest(s)
}

// Span returns the part of a number's range that is worth exploring, which holds
// its current value if that is finite, and the size of one step.
func (p *Param) Span(s Scenario) (low, high, step float64) {
	if p.span != nil {
		return p.span(s)
	}
	if p.usual == [2]float64{} {
		return p.low, p.highest(s), p.step
	}
	low = p.usual[0]
	high = min(p.usual[1], p.highest(s))
	value := p.Value(s)
	undecided := p.IsAuto(s) && value == 0
	if !math.IsInf(value, 0) && !undecided {
		low = min(low, value)
		high = max(high, value)
	}
	return low, high, p.step
}

// Stepped returns the setting one step up (direction 1) or down (−1). It stops at the ends of the range.
func (p *Param) Stepped(s Scenario, direction int, big bool) Setting {
	value := p.Value(s)
	if choices := p.choicesIn(s); choices != nil {
		count := len(choices)
		if p.id == param.Channel && !s.source.HasList() {
			count--
		}
		return p.To(choices[(int(value)+direction+count)%count])
	}
	step := p.step
	if big {
		step = p.big
	}
	if p.span != nil {
		return p.steppedAlongSpan(s, direction, big)
	}
	if math.IsInf(p.high, 1) { // infinity is the step after the usual range
		if direction > 0 && value >= p.usual[1] {
			return p.Setting(p.high)
		} else if math.IsInf(value, 1) {
			return p.Setting(p.usual[1])
		}
	}
	moved := quantity.Tidy(value + float64(direction)*step)
	return p.Setting(max(p.low, min(p.highest(s), moved)))
}

// steppedAlongSpan goes to a multiple of the span's step, since a drawn value is not round.
func (p *Param) steppedAlongSpan(s Scenario, direction int, big bool) Setting {
	const stepsInBig = 10
	_, _, step := p.Span(s)
	stride := float64(direction) * step
	strides := math.Floor(quantity.Tidy(p.Value(s)/stride)) + 1
	if big {
		strides += stepsInBig - 1
	}
	return p.Nearest(s, strides*stride)
}

// Nearest returns the setting for a number, or for the end of the range if the scenario does not allow so much.
func (p *Param) Nearest(s Scenario, value float64) Setting {
	least, most := p.limits(s)
	return p.Setting(max(least, min(most, quantity.Tidy(value))))
}

// choicesIn returns the Choices, with a scenario's outside methods among those of the method.
func (p *Param) choicesIn(s Scenario) []string {
	if p.id == param.Method {
		return s.catalog.Names()
	}
	return p.Choices
}

// Parse reads a number with an optional unit, and returns it in Unit. It does not check the range.
func (p *Param) Parse(typed string) (float64, error) {
	value, err := quantity.Parse(typed, p.Unit, p.bare)
	switch {
	case errors.Is(err, quantity.ErrAmbiguous):
		return 0, fmt.Errorf("%s = %s %w", p.Name, text.Quoted(typed), err)
	case err != nil:
		return 0, p.refusal(typed)
	}
	return value, nil
}

// refusal is the error for a value that the parameter does not take.
func (p *Param) refusal(typed string) error {
	return fmt.Errorf("%s = %s, but it must be %s", p.Name, text.Quoted(typed), p.Allowed())
}

// assign reads a value into s, checking it against the parameter's own range.
func (p *Param) assign(s *Scenario, typed string) error {
	word := strings.ToLower(strings.TrimSpace(typed))
	switch {
	case p.list:
		offered := *p
		offered.Choices = p.choicesIn(*s)
		var names []string
		for piece := range strings.SplitSeq(word, ",") {
			isNamed := func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(piece)) }
			index := slices.IndexFunc(offered.Choices, isNamed)
			if index < 0 {
				return offered.refusal(typed)
			}
			if !slices.ContainsFunc(names, isNamed) {
				names = append(names, offered.Choices[index])
			}
		}
		s.methods = strings.Join(names, ",")
	case p.Choices != nil:
		index := slices.Index(p.Choices, word)
		if index < 0 {
			return p.refusal(typed)
		}
		p.set(s, float64(index))
	case p.lowWord != "" && word == p.lowWord:
		p.set(s, p.low)
	case p.follow != nil && word == "auto":
		p.set(s, auto)
	default:
		value, err := p.Parse(typed)
		if err != nil {
			return err
		}
		fractional := value != math.Trunc(value)
		if value < p.low || value > p.high || p.whole && fractional {
			return p.refusal(typed)
		}
		if p.reach != nil && math.Abs(value) > p.reach(*s) {
			return fmt.Errorf("%w: at most %.5g either way", p.refusal(typed), p.reach(*s))
		}
		p.set(s, value)
	}
	return nil
}

func firstMethod(s *Scenario) float64 {
	return float64(slices.Index(s.catalog.Names(), s.Methods()[0]))
}

func setFirstMethod(s *Scenario, index float64) { s.methods = method.All[int(index)].Name }
