package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Fixed writes a number with that many decimals, and never as minus zero.
func Fixed(value float64, decimals int) string {
	written := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(written, "-0.") == "" {
		return strings.TrimPrefix(written, "-")
	}
	return written
}

// Decibels writes a level to one decimal, with its sign.
func Decibels(value float64) string {
	written := Fixed(value, 1)
	if value >= 0.05 {
		return "+" + written
	}
	return written
}

// Duration writes a run time to two or three digits.
func Duration(d time.Duration) string {
	switch ms := Milliseconds(d); {
	case ms < 9.95:
		return Fixed(ms, 1) + " ms"
	case ms < 999.5:
		return Fixed(ms, 0) + " ms"
	}
	return Fixed(d.Seconds(), 1) + " s"
}

// Milliseconds converts a run time.
func Milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e3 }

// Count writes a number and its noun.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Value writes a parameter's value for reading, with its unit.
func Value(p *model.Param, s model.Scenario) string {
	if p.ID() == param.Link {
		return LinkName(s)
	}
	if p.Choices != nil || p.ID() == param.Order {
		return p.Text(s)
	}
	// A number with more digits than anyone would type was drawn or worked out, and is shortened.
	const mostTypedDigits, shownDigits = 7, 5
	number := p.Value(s)
	if number != math.Trunc(number) && quantity.Rounded(number, mostTypedDigits) != number {
		number = quantity.Rounded(number, shownDigits)
	}
	value := strconv.FormatFloat(number, 'f', -1, 64)
	if math.IsInf(number, 1) {
		value = "inf"
	}
	return strings.TrimSpace(value + " " + p.Unit)
}

// PathCount says how the estimated paths compare with the true ones, or "" for a method that finds none.
func PathCount(r *model.Result, o model.Outcome) string {
	switch {
	case o.Estimate == nil:
		return ""
	case len(r.Truth) == 0:
		return Count(len(o.Paths), "path")
	case len(o.Paths) > o.Found():
		return fmt.Sprintf("%d of %s, %d false", o.Found(), Count(len(r.Truth), "path"), len(o.Paths)-o.Found())
	}
	return fmt.Sprintf("%d of %s", o.Found(), Count(len(r.Truth), "path"))
}

// Setup describes a scenario in one line.
func Setup(s model.Scenario) string {
	g := s.Grid()
	p := s.Options().Pencil
	return fmt.Sprintf("%s: %d×%d panel, %s %.6g kHz apart at %.6g GHz, %s %.6g ms apart; L=%d R=%d K=%d Q=%d",
		Name(s), g.Rows, g.Cols, Count(g.Subcarriers, "subcarrier"), g.SpacingHz/1e3, g.CarrierHz/1e9,
		Count(g.Samples, "sample"), g.IntervalS*1e3, p.L, p.R, p.K, p.Q)
}

// Setting gives a scenario's name, panel and SNR for an export's title, but for what the export varies.
func Setting(s model.Scenario, varies func(param.ID) bool) string {
	isFixed := func(id param.ID) bool { return !varies(id) }
	words := []string{text.Printable(s.Name)}
	switch g := s.Grid(); {
	case isFixed(param.Rows) && isFixed(param.Cols):
		words = append(words, fmt.Sprintf("%d×%d panel", g.Rows, g.Cols))
	case isFixed(param.Rows):
		words = append(words, "panel of "+Count(g.Rows, "row"))
	case isFixed(param.Cols):
		words = append(words, "panel of "+Count(g.Cols, "column"))
	}
	if isFixed(param.SNR) {
		words = append(words, noise(s))
	}
	return Listed(words...)
}

// Title is Setup with the SNR, for an export.
func Title(s model.Scenario) string { return strings.TrimSuffix(Setup(s)+"; "+noise(s), "; ") }

// noise says how noisy a scenario's samples are, or "" for a recording.
func noise(s model.Scenario) string {
	switch {
	case !s.Has(param.SNR):
		return ""
	case math.IsInf(s.Value(param.SNR), 1):
		return "no noise"
	}
	return "SNR " + Value(model.ParamOf(param.SNR), s)
}

// Horizon writes how far ahead a prediction is trusted, rounded down to two digits.
func Horizon(t model.Trust) string {
	if t.Unjudged {
		return "n/a"
	}
	ms := t.HorizonMs
	if ms > 0 {
		unit := math.Pow(10, math.Floor(math.Log10(ms))-1)
		ms = unit * math.Floor(ms/unit+1e-9)
	}
	if t.AtLeast {
		return fmt.Sprintf("%.6g+ ms", ms)
	}
	return fmt.Sprintf("%.6g ms", ms)
}

// Least writes the Cramér–Rao bound on a result's NMSE in a few words, or "" if there is nothing to say.
func Least(b model.Bound) string {
	switch {
	case b.Absent == "":
		return "CRB " + Decibels(b.NMSEDB) + " dB"
	case b.Unresolved:
		return "no CRB: unresolved"
	}
	return ""
}

// Listed joins the words that are not empty with commas.
func Listed(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
}

// SGCS writes a cosine similarity, with more digits where it is close to 1.
func SGCS(value float64) string {
	if value > 0.999 {
		return Fixed(value, 4)
	}
	return Fixed(value, 3)
}

// Percent writes a share, and never rounds one that is not 0 down to it.
func Percent(share float64) string {
	if share > 0 && share < 0.005 {
		return "<1%"
	}
	return Fixed(100*share, 0) + "%"
}

// Multiple writes a ratio briefly: "12×", "0.5×", "1/300", "1/20k".
func Multiple(ratio float64) string {
	brief := func(value float64) string {
		suffixes := []string{"", "k", "M", "G"}
		for value >= 999.5 && len(suffixes) > 1 {
			value /= 1000
			suffixes = suffixes[1:]
		}
		return strings.TrimSuffix(Digits(value), ".0") + suffixes[0]
	}
	if ratio < 0.0995 {
		return "1/" + brief(1/ratio)
	}
	return brief(ratio) + "×"
}

// LinkName says which of a file's links a scenario has, or "" if it has no choice.
func LinkName(s model.Scenario) string {
	switch {
	case !s.Has(param.Link):
		return ""
	case s.Room().FurtherPorts > 0:
		return "all, shared"
	}
	return cmp.Or(text.Printable(s.Recording().Link), model.ParamOf(param.Link).Text(s))
}

// Name returns the scenario's, with its link.
func Name(s model.Scenario) string {
	if link := LinkName(s); link != "" {
		return text.Printable(s.Name) + " (" + link + ")"
	}
	return text.Printable(s.Name)
}
