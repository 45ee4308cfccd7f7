package change

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// differing returns the parameters that differ.
func differing(before, now model.Scenario) []*model.Param {
	return slices.DeleteFunc(now.Params(), func(p *model.Param) bool { return p.Text(before) == p.Text(now) })
}

// Differences writes the settings that one scenario holds and another does not, such as "L 2, K 20". It is "" for none.
func Differences(held, other model.Scenario) string {
	const mostNamed = 4
	if held.Name != other.Name {
		return held.Name
	}
	var settings []string
	for _, p := range differing(other, held) {
		settings = append(settings, p.Label+" "+report.Value(p, held))
	}
	if settings == nil && held.Has(param.Paths) && other.Has(param.Paths) && !slices.Equal(held.Rays(), other.Rays()) {
		return "other paths"
	}
	if len(settings) > mostNamed {
		return strings.Join(settings[:mostNamed], ", ") + ", …"
	}
	return strings.Join(settings, ", ")
}

// changedSettings names what the user changed. A pencil size that only followed its axis is left out.
func changedSettings(before, now model.Scenario) string {
	if before.Name != now.Name {
		return before.Name + " → " + now.Name
	}
	changed := differing(before, now)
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
