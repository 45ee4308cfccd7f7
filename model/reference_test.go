package model

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/doctest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

func TestTheReferenceListsEveryParameter(t *testing.T) {
	var table strings.Builder
	table.WriteString("| Group | Name | Values | Default | Meaning |\n|---|---|---|---|---|\n")
	for i, p := range params {
		group := p.Group
		if i > 0 && params[i-1].Group == group {
			group = ""
		}
		name := "`" + p.Name + "`"
		if p.only == generated {
			name += " †"
		}
		fmt.Fprintf(&table, "| %s | %s | %s | %s | %s%s |\n", group, name, p.Allowed(), defaultOf(p), p.Help, readersOf(p))
	}
	doctest.Current(t, "../docs/reference.md", "parameters", table.String())
}

func defaultOf(p *Param) string {
	text := p.Text(Default())
	if value := p.Value(Default()); p.IsAuto(Default()) && value > 0 {
		text += fmt.Sprintf(" (%g)", value)
	}
	return text
}

func readersOf(p *Param) string {
	var names []string
	for _, m := range method.All {
		if m.TunedBy(p.id) {
			names = append(names, "`"+m.Name+"`")
		}
	}
	if names == nil {
		return ""
	}
	return " Read by " + strings.Join(names, ", ") + "."
}
