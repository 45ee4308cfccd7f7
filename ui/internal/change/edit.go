package change

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// editedPath names the change if it was to one path alone, and is else "".
// It goes by the rays, since a first edit also changes the settings that drew them.
func editedPath(before, now *model.Result) string {
	notIn := func(paths, others []model.Path) []model.Path {
		return slices.DeleteFunc(slices.Clone(paths), func(p model.Path) bool {
			return slices.ContainsFunc(others, func(other model.Path) bool { return other.Ray == p.Ray })
		})
	}
	gone := notIn(before.Truth, now.Truth)
	come := notIn(now.Truth, before.Truth)
	added := len(now.Truth) - len(before.Truth)
	switch {
	case before.Scenario.Name != now.Scenario.Name, len(gone) > 1, len(come) > 1:
		return ""
	case !now.Scenario.Has(param.Paths) || !before.Scenario.Has(param.Paths):
		return ""
	case added != 0:
		return fromTo(model.ParamOf(param.Paths), before.Scenario, now.Scenario)
	case before.Scenario.Value(param.Seed) != now.Scenario.Value(param.Seed) || len(gone)+len(come) == 0:
		return ""
	}
	number := append(come, gone...)[0].Number
	var changed []*model.Param
	for _, key := range param.PathControls {
		p := model.ParamOf(key.Of(number))
		followsDoppler := len(changed) > 0 && (key == param.PathAOA || key == param.PathEOA)
		if p.Text(before.Scenario) != p.Text(now.Scenario) && !followsDoppler {
			changed = append(changed, p)
		}
	}
	if len(changed) == 1 {
		return fromTo(changed[0], before.Scenario, now.Scenario)
	}
	return fmt.Sprintf("Path %d moved", number)
}

func fromTo(p *model.Param, before, now model.Scenario) string {
	from := strings.TrimSuffix(report.Value(p, before), " "+p.Unit)
	return fmt.Sprintf("%s %s → %s", p.Label, from, report.Value(p, now))
}
