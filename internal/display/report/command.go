package report

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Origin is a scenario that --preset can name.
type Origin struct {
	Name     string
	Scenario model.Scenario
}

// Command returns the settings of the command line that gives a scenario. It starts from the preset of
// the same name or the default one, and from a file only for paths that stand nowhere else. Without one it lists them.
func Command(s model.Scenario, files ...Origin) []model.Setting {
	usual := model.Presets()[0]
	preset, err := model.Preset(s.Name)
	if err != nil {
		preset = usual
	}
	for _, origin := range append([]Origin{{preset.Name, preset}}, files...) {
		if settings, ok := commandFrom(origin, s); ok {
			return settings
		}
	}
	settings, _ := commandFrom(Origin{preset.Name, preset}, Spelled(s)) // it needs no file
	return settings
}

func commandFrom(origin Origin, s model.Scenario) (settings []model.Setting, ok bool) {
	changes, pathFile, ok := s.Changes(origin.Scenario)
	settings = []model.Setting{{Name: "preset", Value: origin.Name}}
	if pathFile != "" {
		settings = append(settings, model.Setting{Name: "path-file", Value: pathFile})
	}
	return append(settings, changes...), ok
}

// Spelled returns a scenario of a list of paths in a form whose command gives each path, and names no file.
func Spelled(s model.Scenario) model.Scenario {
	if s.Value(param.Paths) > 0 {
		return s.WithoutPathFile()
	}
	noise, _ := s.With(model.ParamOf(param.Channel).Setting(0), model.ParamOf(param.Paths).Setting(0)) // any model serves
	return noise
}

// RecordingCommand is Command for CSI from a file, which was read with those flags.
func RecordingCommand(s model.Scenario, reading []model.Setting) []model.Setting {
	settings := append([]model.Setting{{Name: "csi", Value: s.Recording().File}}, reading...)
	for _, p := range s.Params() {
		wasRead := slices.ContainsFunc(reading, func(flag model.Setting) bool { return flag.Name == p.Name })
		if !p.IsAuto(s) && !wasRead {
			settings = append(settings, model.Setting{Name: p.Name, Value: p.Text(s)})
		}
	}
	return settings
}

// ExternalFlags returns the flags that define a scenario's outside methods.
func ExternalFlags(s model.Scenario) (words []string) {
	for _, m := range s.Catalog().Outside() {
		if m.Definition != "" {
			words = append(words, "--external "+text.ShellQuote(m.Definition))
		}
	}
	return words
}

// HideFolders has a command's files go by their names alone, for one who must not learn where they are.
func HideFolders(settings []model.Setting) {
	for i, setting := range settings {
		if setting.Name == "csi" || setting.Name == "path-file" {
			settings[i].Value = filepath.Base(setting.Value)
		}
	}
}

// EditsPath reports whether a setting is of a single path.
func EditsPath(setting model.Setting) bool {
	_, _, isPath := param.ID(setting.Name).Path()
	return isPath
}

// Flags writes each setting as a flag with its value. One without a value is a switch.
// It uses --set from the first edit of a path on, since only that flag keeps the order of the settings.
func Flags(settings ...model.Setting) (words []string) {
	inOrder := false
	for _, setting := range settings {
		inOrder = inOrder || EditsPath(setting)
		flag := strings.Repeat("-", min(2, len(setting.Name))) + setting.Name
		switch {
		case inOrder:
			words = append(words, "--set "+setting.Name+"="+text.ShellQuote(setting.Value))
		case setting.Value == "":
			words = append(words, flag)
		default:
			words = append(words, flag+" "+text.ShellQuote(setting.Value))
		}
	}
	return words
}
