package change

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Tell says what was changed from one result to the next and what that did, in fewer and fewer words.
// One draw of the noise proves little, so the effect is the theory's where both results have one.
func Tell(before, now *model.Result) []string {
	cause := cmp.Or(editedPath(before, now), changedSettings(before.Scenario, now.Scenario)) + ": "
	if now.Scenario.Holdout() > 0 && before.Scenario.CSIDelayMs() != now.Scenario.CSIDelayMs() {
		return []string{cause + "a file is scored on its last samples; adjust Held out."}
	}
	drawn := drawnEffect(before, now)
	if was, is := before.TheoryOf(before.Outcomes[0]), now.TheoryOf(now.Outcomes[0]); was.Holds() && is.Holds() {
		expected := expectedEffect(was, is)
		expected.reason = drawn.reason
		return expected.sentences(cause+"expect ", expected.chance(drawn))
	}
	if !now.Scenario.Has(param.Seed) {
		return drawn.sentences(cause+"on this file, ", "")
	}
	return drawn.sentences(cause+"in this one draw, ", "")
}

// effect is what a change did, or is expected to do.
type effect struct {
	count string // what became of the number of paths, or ""
	// ratios has each of report.PathValues' errors over the one before, or NaN. It is nil if the paths cannot be scored.
	ratios, errors []float64
	riseDB         float64 // of the NMSE, or NaN
	noRise         string  // what stands in for a NaN
	reason         string  // what the NMSE is mostly made of, or ""
}

func expectedEffect(was, is *model.Theory) effect {
	e := effect{riseDB: is.NMSEDB - was.NMSEDB}
	for _, v := range report.PathValues {
		e.ratios = append(e.ratios, v.Of(is.RMSE)/v.Of(was.RMSE))
		e.errors = append(e.errors, v.Of(is.RMSE))
	}
	return e
}

func drawnEffect(before, now *model.Result) effect {
	was, is := before.Outcomes[0], now.Outcomes[0]
	e := effect{riseDB: is.NMSEDB - was.NMSEDB}
	switch {
	case is.Unscored != "":
		e.riseDB, e.noRise = math.NaN(), "there is no NMSE"
	case was.Unscored != "":
		e.riseDB, e.noRise = math.NaN(), "NMSE "+report.NMSE(is)
	case is.ErrorShare != nil && is.NMSEDB > report.RoundingDB:
		e.reason = mainCause(*is.ErrorShare)
	}
	switch {
	case !report.HasTruePaths(now) && len(was.Paths) > 0 && len(is.Paths) > 0 && len(was.Paths) != len(is.Paths):
		e.count = fmt.Sprintf("%d → %s", len(was.Paths), report.Count(len(is.Paths), "path"))
	case len(was.Pairs) > 0 && len(is.Pairs) > 0 && was.Found() != is.Found():
		e.count = fmt.Sprintf("%d → %s found", was.Found(), report.Count(is.Found(), "path"))
	}
	if report.HasPathErrors(before) && report.HasPathErrors(now) {
		for _, v := range report.PathValues {
			e.ratios = append(e.ratios, v.RMSE(now)/v.RMSE(before))
			e.errors = append(e.errors, v.RMSE(now))
		}
	}
	return e
}

// moved returns the places of the errors that changed, the largest change first.
func (e effect) moved() (places []int) {
	for i, ratio := range e.ratios {
		if isChange(ratio) {
			places = append(places, i)
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(sizeOf(e.ratios[b]), sizeOf(e.ratios[a])) })
	return places
}

// chance says where the draw on the screen belies the expected effect, or is "".
func (e effect) chance(drawn effect) string {
	const notableDB = 0.3
	if moved := e.moved(); len(moved) > 0 && drawn.ratios != nil {
		ratio := drawn.ratios[moved[0]]
		if isChange(ratio) && (ratio > 1) != (e.ratios[moved[0]] > 1) {
			return "this draw went the other way by chance"
		}
	}
	switch {
	case !(math.Abs(drawn.riseDB) >= notableDB):
	case math.Abs(e.riseDB) < leastDB || math.Abs(drawn.riseDB) > 2*math.Abs(e.riseDB)+1:
		return "this draw's " + report.Fixed(math.Abs(drawn.riseDB), 1) + " dB is chance"
	case (drawn.riseDB > 0) != (e.riseDB > 0):
		return "this draw's NMSE went the other way by chance"
	}
	return ""
}

// ofPaths lists what happened to the paths, the largest first.
func (e effect) ofPaths() (phrases []string) {
	if e.count != "" {
		phrases = append(phrases, e.count)
	}
	for place, i := range e.moved() {
		v := report.PathValues[i]
		subject := v.Word
		if place == 0 {
			subject += " error"
		}
		direction := " down "
		if e.ratios[i] > 1 {
			direction = " up "
		}
		phrases = append(phrases, subject+direction+cmp.Or(ratioText(e.ratios[i]), "to "+v.Text(e.errors[i])))
	}
	if len(phrases) == 0 && e.ratios != nil {
		return []string{"path errors unchanged"}
	}
	return phrases
}

func (e effect) ofScore() string {
	switch {
	case math.IsNaN(e.riseDB):
		return e.noRise
	case e.riseDB >= leastDB:
		return "NMSE " + report.Fixed(e.riseDB, 1) + " dB worse"
	case e.riseDB <= -leastDB:
		return "NMSE " + report.Fixed(-e.riseDB, 1) + " dB better"
	}
	return "NMSE unchanged"
}

// sentences drop the lesser effects first, and a remark on chance last.
func (e effect) sentences(opening, chance string) (sentences []string) {
	const littleDB = 1 // a change of the NMSE that calls for its reason
	write := func(ofPaths []string, rest ...string) {
		parts := slices.DeleteFunc(append([]string{strings.Join(ofPaths, ", ")}, rest...), func(s string) bool { return s == "" })
		sentences = append(sentences, opening+strings.Join(parts, "; ")+".")
	}
	phrases := e.ofPaths()
	explained := e.ofScore()
	if math.Abs(e.riseDB) < littleDB {
		explained += e.reason
	}
	for count := len(phrases); count > 0; count-- {
		write(phrases[:count], explained, chance)
	}
	first := phrases[:min(1, len(phrases))]
	write(first, e.ofScore(), chance)
	if len(e.moved()) > 0 && chance != "" {
		write(first, chance)
	}
	write(nil, e.ofScore(), chance)
	write(nil, e.ofScore())
	return sentences
}

// mainCause names the cause that makes most of the prediction error, if one does.
func mainCause(share model.ErrorShare) string {
	causes := []struct {
		name  string
		share float64
	}{{"angles", share.Angles}, {"delay", share.Delay}, {"Doppler", share.Doppler}}
	for _, cause := range causes {
		if cause.share > 0.5 {
			return fmt.Sprintf(" (%s is from %s)", report.Percent(cause.share), cause.name)
		}
	}
	return ""
}
