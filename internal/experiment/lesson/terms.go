package lesson

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
)

// Fact is something that the explorer says of a result, in terms that a student must have met.
type Fact int

// The facts of the status line, and the footer's notes.
const (
	NMSE Fact = iota
	NoPrediction
	Trust
	Paths
	Expected
	PencilSize
	Bound
	Notes
)

var factNames = []string{"nmse", "no_prediction", "trust", "paths", "expect", "pencil", "bound", "notes"}

// Terms are what a lesson has explained so far. A step keeps those of the step before, unless it sets its own.
type Terms struct {
	// Status lists the facts that show. nil leaves the explorer as it is outside a lesson.
	Status []Fact
	Words  []Word
}

// Word is a term and its meaning, for the panel of controls.
type Word struct{ Term, Meaning string }

// IsPlain reports whether the screen is to keep to the lesson's own words.
func (t Terms) IsPlain() bool { return t.Status != nil }

// Shows reports whether a fact may be on the screen.
func (t Terms) Shows(f Fact) bool { return !t.IsPlain() || slices.Contains(t.Status, f) }

func takeTerms(table tomlfile.Table, t Terms) (Terms, error) {
	if names, given := takeNames(table, "status"); given {
		t.Status = []Fact{}
		for _, name := range names {
			fact, err := choose[Fact]("status", name, factNames)
			if err != nil {
				return t, err
			}
			t.Status = append(t.Status, fact)
		}
	}
	if lines, given := table.Take("words"); given {
		t.Words = nil
		for line := range strings.FieldsFuncSeq(strings.TrimSpace(lines), func(r rune) bool { return r == '\n' || r == '\r' }) {
			term, meaning, found := strings.Cut(strings.TrimSpace(line), ": ")
			if !found {
				return t, fmt.Errorf("words has the line %.40q, but each must read TERM: MEANING", strings.TrimSpace(line))
			}
			t.Words = append(t.Words, Word{term, meaning})
		}
	}
	return t, nil
}
