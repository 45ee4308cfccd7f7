package pencil

import (
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// Command implements view.Commander: the sweep of the map while that has the keys, and else of the curves.
func (v *View) Command(s view.Scene) (command view.Command, ok bool) {
	shown := v.curve.Value
	if v.Chosen.mapping {
		shown = v.grid.Value
	}
	if shown == nil || !s.Scenario.Has(param.Seed) { // `mdmp sweep` reads no recording
		return command, false
	}
	command = view.Command{Name: "sweep", Flags: sweepreport.Flags(shown)}
	for _, axis := range shown.Axes {
		command.Without = append(command.Without, axis.Param.ID())
	}
	if methods := s.Scenario.Methods(); len(methods) > 1 {
		command.Without = append(command.Without, param.Method)
		command.Flags = append(command.Flags, model.Setting{Name: string(param.Method), Value: methods[0]})
	}
	if v.Chosen.mapping {
		command.Flags = append(command.Flags, model.Setting{Name: "chart", Value: v.mapChart(s, v.lead(s)).Name})
	}
	command.Flags = append(command.Flags, model.Setting{Name: "plot", Value: "pencil.png"})
	return command, true
}
