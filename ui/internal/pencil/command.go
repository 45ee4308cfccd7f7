package pencil

import (
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// Command implements view.Commander: the search of the front, or the sweep of the map or of the curves.
func (v *View) Command(s view.Scene) (command view.Command, ok bool) {
	if !s.Scenario.Has(param.Seed) { // `mdmp sweep` reads no recording
		return command, false
	}
	shown := v.curve.measured.Value
	switch v.Chosen.mode {
	case onFront:
		goal := model.Setting{Name: "goal", Value: v.goal().Name}
		return view.Command{Name: "tune", Flags: []model.Setting{goal}, Without: []param.ID{param.Method}}, true
	case onMap:
		shown = v.grid.shown()
	}
	if shown == nil {
		return command, false
	}
	command = view.Command{Name: "sweep", Flags: sweepreport.Flags(shown)}
	for _, axis := range shown.Axes {
		command.Without = append(command.Without, axis.Param.ID())
	}
	if shown.ByDraw {
		command.Without = append(command.Without, param.Draw)
	}
	if methods := s.Scenario.Methods(); len(methods) > 1 {
		command.Without = append(command.Without, param.Method)
		command.Flags = append(command.Flags, model.Setting{Name: string(param.Method), Value: methods[0]})
	}
	if v.Chosen.mode == onMap {
		command.Flags = append(command.Flags, model.Setting{Name: "chart", Value: sweepreport.Map(shown, v.lead(s)).Name})
	}
	command.Flags = append(command.Flags, model.Setting{Name: "plot", Value: "pencil.png"})
	return command, true
}
