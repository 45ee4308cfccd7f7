package session

import (
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/model"
)

// history holds the scenarios to go back and forward to, the nearest last.
type history struct{ undone, redone []moment }

// moment is a scenario, and the step of a lesson in which it was left.
type moment struct {
	scenario model.Scenario
	place    lesson.Place
}

func (h *history) record(left moment) {
	const mostUndo = 500
	kept := h.undone[max(0, len(h.undone)-mostUndo):]
	h.undone = append(kept, left)
	h.redone = nil
}

// Undo goes back one change.
func (s *Session) Undo() { s.travel(&s.history.undone, &s.history.redone, "undo") }

// Redo takes back an Undo.
func (s *Session) Redo() { s.travel(&s.history.redone, &s.history.undone, "redo") }

func (s *Session) travel(from, to *[]moment, verb string) {
	last := len(*from) - 1
	if last < 0 {
		s.Say("There is nothing to " + verb + ".")
		return
	}
	if s.Lesson.Step().Controls != nil && (*from)[last].place != s.Lesson {
		s.Say("There is nothing to " + verb + " in this step.")
		return
	}
	*to = append(*to, moment{s.Scenario, s.Lesson})
	s.lastStep = lastStep{}
	s.Scenario = (*from)[last].scenario
	*from = (*from)[:last]
	s.keepPath()
}

// Checkpoint lets Undo come back to the present scenario, whatever replaces it.
func (s *Session) Checkpoint() { s.history.record(moment{s.Scenario, s.Lesson}) }

// ForgetHistory makes the present scenario the first.
func (s *Session) ForgetHistory() { s.history = history{} }
