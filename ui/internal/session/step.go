package session

import (
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

// OpenStep implements view.Host.
func (s *Session) OpenStep(place lesson.Place) {
	if !place.Open() {
		s.Lesson = place
		return
	}
	s.StartFrom(place.Step().Scenario, place)
	if knob := place.Step().Knob; knob != nil {
		s.Selected = knob
	}
}

// OpenedStep implements view.Host.
func (s *Session) OpenedStep() lesson.Place { return s.Lesson }

// refuseForStep says which changes the lesson's step allows.
func (s *Session) refuseForStep() {
	const wayOut = " In the Lessons view, ] goes on and esc leaves."
	var labels []string
	for _, control := range s.Controls() {
		labels = append(labels, control.Label)
	}
	if labels == nil {
		s.Say("This step has nothing to change." + wayOut)
	} else {
		s.Say("This step changes only " + strings.Join(labels, ", ") + "." + wayOut)
	}
}
