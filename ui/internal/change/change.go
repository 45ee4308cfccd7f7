// Package change says what a change of the scenario did to its result.
package change

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Smaller changes than these are called none.
const (
	leastRatio = 1.02
	leastDB    = 0.05
)

// sizeOf returns a ratio or its inverse, whichever is at least 1.
func sizeOf(ratio float64) float64 { return max(ratio, 1/ratio) }

// isChange is false for NaN, which is the ratio of two exact or unknown errors.
func isChange(ratio float64) bool { return sizeOf(ratio) >= leastRatio }

// ratioText writes how much an error changed, without the direction: "12%" or "1.7×".
// It is "" from a thousand times, as to or from an exact estimate.
func ratioText(ratio float64) string {
	switch size := sizeOf(ratio); {
	case size < 1.5:
		return report.Fixed(100*math.Abs(ratio-1), 0) + "%"
	case size < 999.5:
		return report.Digits(size) + "×"
	}
	return ""
}

// RatioMark says in a few cells how an error moved, by its ratio to the one before.
func RatioMark(ratio float64) screen.Span {
	switch {
	case !isChange(ratio):
		return screen.Span{}
	case ratio > 1:
		return screen.Span{Text: "▲" + ratioText(ratio), Style: screen.Bad}
	}
	return screen.Span{Text: "▼" + ratioText(ratio), Style: screen.Good}
}

// DecibelMark is RatioMark for a level.
func DecibelMark(riseDB float64) screen.Span {
	switch {
	case riseDB >= leastDB:
		return screen.Span{Text: "▲" + report.Fixed(riseDB, 1) + " dB", Style: screen.Bad}
	case riseDB <= -leastDB:
		return screen.Span{Text: "▼" + report.Fixed(-riseDB, 1) + " dB", Style: screen.Good}
	}
	return screen.Span{}
}

// Tell says what was changed from one result to the next and what that did, in fewer and fewer words.
func Tell(before, now *model.Result) (sentences []string) {
	cause := cmp.Or(editedPath(before, now), changedSettings(before.Scenario, now.Scenario))
	if now.Scenario.Holdout() > 0 && before.Scenario.CSIDelayMs() != now.Scenario.CSIDelayMs() {
		return []string{cause + ": a file is scored on its last samples; adjust Held out."}
	}
	effects := pathEffects(before, now)
	score, reason := scoreEffect(before.Outcomes[0], now.Outcomes[0])
	if len(effects) == 0 && report.HasPathErrors(now) && report.HasPathErrors(before) {
		effects = []string{"path errors unchanged"}
	}
	write := func(effects []string, score string) {
		parts := slices.DeleteFunc([]string{strings.Join(effects, ", "), score}, func(s string) bool { return s == "" })
		sentences = append(sentences, cause+": "+strings.Join(parts, "; ")+".")
	}
	for count := len(effects); count > 0; count-- {
		write(effects[:count], score+reason)
	}
	write(effects[:min(1, len(effects))], score)
	write(nil, score)
	return sentences
}

// changedSettings names what the user changed. A pencil size that only followed its axis is left out.
func changedSettings(before, now model.Scenario) string {
	if before.Name != now.Name {
		return before.Name + " → " + now.Name
	}
	changed := slices.DeleteFunc(slices.Clone(now.Params()), func(p *model.Param) bool {
		return p.Text(before) == p.Text(now)
	})
	isSize := func(p *model.Param) bool { return p.In(param.PencilGroup) }
	if others := slices.DeleteFunc(slices.Clone(changed), isSize); len(others) == 1 && len(changed) == 2 {
		changed = others
	}
	switch len(changed) {
	case 0:
		return "New paths"
	case 1:
		return fromTo(changed[0], before, now)
	case 2:
		return changed[0].Label + " and " + changed[1].Label + " changed"
	}
	return fmt.Sprintf("%d settings changed", len(changed))
}

// pathEffects lists what happened to the paths, the largest first.
func pathEffects(before, now *model.Result) (effects []string) {
	was, is := before.Outcomes[0], now.Outcomes[0]
	switch {
	case !report.HasTruth(now) && len(was.Paths) > 0 && len(is.Paths) > 0 && len(was.Paths) != len(is.Paths):
		effects = append(effects, fmt.Sprintf("%d → %s", len(was.Paths), report.Count(len(is.Paths), "path")))
	case len(was.Pairs) > 0 && len(is.Pairs) > 0 && was.Found() != is.Found():
		effects = append(effects, fmt.Sprintf("%d → %s found", was.Found(), report.Count(is.Found(), "path")))
	}
	ratio := func(v report.PathValue) float64 { return v.RMSE(now) / v.RMSE(before) }
	moved := slices.DeleteFunc(slices.Clone(report.PathValues), func(v report.PathValue) bool { return !isChange(ratio(v)) })
	slices.SortStableFunc(moved, func(a, b report.PathValue) int { return cmp.Compare(sizeOf(ratio(b)), sizeOf(ratio(a))) })
	for i, v := range moved {
		subject := v.Word
		if i == 0 {
			subject += " error"
		}
		direction := " down "
		if ratio(v) > 1 {
			direction = " up "
		}
		effects = append(effects, subject+direction+cmp.Or(ratioText(ratio(v)), "to "+v.Text(v.RMSE(now))))
	}
	return effects
}

// scoreEffect says what happened to the NMSE. If that was little, reason names what the NMSE is made of.
func scoreEffect(was, is model.Outcome) (effect, reason string) {
	const littleDB = 1
	switch {
	case is.Unscored != "":
		return "there is no NMSE", ""
	case was.Unscored != "":
		return "NMSE " + report.NMSE(is), ""
	}
	riseDB := is.NMSEDB - was.NMSEDB
	switch {
	case riseDB >= leastDB:
		effect = "NMSE " + report.Fixed(riseDB, 1) + " dB worse"
	case riseDB <= -leastDB:
		effect = "NMSE " + report.Fixed(-riseDB, 1) + " dB better"
	default:
		effect = "NMSE unchanged"
	}
	if math.Abs(riseDB) < littleDB && is.ErrorShare != nil && is.NMSEDB > report.RoundingDB {
		reason = mainCause(*is.ErrorShare)
	}
	return effect, reason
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
