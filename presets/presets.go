// Package presets holds the built-in scenarios and lessons as TOML text.
package presets

import (
	"embed"
	"strings"
)

// A file is named NN-name.toml, where NN sets its place in the list.
//
//go:embed scenarios lessons
var files embed.FS

// File is one embedded TOML file.
type File struct{ Name, TOML string }

// Scenarios returns the preset scenarios, the default first.
func Scenarios() []File { return folder("scenarios") }

// Lessons returns the lessons, in the order in which they build on each other.
func Lessons() []File { return folder("lessons") }

func folder(name string) []File {
	entries, _ := files.ReadDir(name) // embedded, so reading cannot fail
	list := make([]File, len(entries))
	for i, entry := range entries {
		source, _ := files.ReadFile(name + "/" + entry.Name())
		_, stem, _ := strings.Cut(strings.TrimSuffix(entry.Name(), ".toml"), "-")
		list[i] = File{stem, string(source)}
	}
	return list
}
