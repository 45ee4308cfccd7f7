package ui

import "github.com/mdmp-explorer/mdmp/internal/experiment/lesson"

// Lesson is a teacher's lesson, for [Config.Lessons]. [Config.Lesson] opens it by its Name.
type Lesson = lesson.Lesson

// LoadLesson returns the built-in lesson of that name, or else reads a TOML file, as --lesson does.
// A file's lesson is named after the file, without its extension.
func LoadLesson(nameOrFile string) (Lesson, error) {
	loaded, _, err := lesson.Load(nameOrFile)
	return loaded, err
}
