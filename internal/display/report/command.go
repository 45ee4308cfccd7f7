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

// Command returns the command line that gives a scenario, each flag with its value. It starts from the preset of
// the same name or the default one, and from a file only for paths that stand nowhere else. Without one it lists them.
func Command(s model.Scenario, files ...Origin) []string {
	usual := model.Presets()[0]
	preset, err := model.Preset(s.Name)
	if err != nil {
		preset = usual
	}
	for _, origin := range append([]Origin{{preset.Name, preset}}, files...) {
		if words, ok := commandFrom(origin, s); ok {
			return words
		}
	}
	words, _ := commandFrom(Origin{preset.Name, preset}, Spelled(s)) // it needs no file
	return words
}

func commandFrom(origin Origin, s model.Scenario) (words []string, ok bool) {
	settings, pathFile, ok := s.Changes(origin.Scenario)
	words = []string{"mdmp", "--preset " + text.ShellQuote(origin.Name)}
	if pathFile != "" {
		words = append(words, "--path-file "+text.ShellQuote(pathFile))
	}
	return append(words, Flags(settings...)...), ok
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
func RecordingCommand(s model.Scenario, reading []model.Setting) []string {
	settings := append([]model.Setting{{Name: "csi", Value: s.Recording().File}}, reading...)
	for _, p := range s.Params() {
		wasRead := slices.ContainsFunc(reading, func(flag model.Setting) bool { return flag.Name == p.Name })
		if !p.IsAuto(s) && !wasRead {
			settings = append(settings, model.Setting{Name: p.Name, Value: p.Text(s)})
		}
	}
	return append([]string{"mdmp"}, Flags(settings...)...)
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

// WithoutFolders returns a command whose files go by their names alone, for one who must not learn where they are.
func WithoutFolders(words []string) []string {
	words = slices.Clone(words)
	for i, word := range words {
		flag, path, _ := strings.Cut(word, " ")
		if flag != "--csi" && flag != "--path-file" {
			continue
		}
		name := filepath.Base(path)
		if name != path && strings.HasPrefix(path, "'") { // the opening quote went with the folders
			name = "'" + name
		}
		words[i] = flag + " " + name
	}
	return words
}

// Flags writes each setting as a flag with its value. One without a value is a switch.
// It uses --set from the first edit of a path on, since only that flag keeps the order of the settings.
func Flags(settings ...model.Setting) (words []string) {
	inOrder := false
	for _, setting := range settings {
		_, _, isPath := param.ID(setting.Name).Path()
		inOrder = inOrder || isPath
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
