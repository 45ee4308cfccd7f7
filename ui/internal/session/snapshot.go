package session

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// MostViews is how many tabs have a digit.
const MostViews = 9

// Snapshot is all that an explorer shows, but for its dialogs, window and theme. Equal snapshots give equal
// screens, and a snapshot may be handed to another goroutine.
type Snapshot struct {
	view.Scene
	shown   int // the view's place among the tabs
	choices [MostViews]view.SavedChoices
}

// Snapshot returns what shows now.
func (s *Session) Snapshot() Snapshot {
	snap := Snapshot{Scene: s.Scene, shown: slices.Index(s.Views, s.Shown)}
	for i, v := range s.Views {
		if v, ok := v.(view.Chooser); ok {
			snap.choices[i] = v.SaveChoices()
		}
	}
	return snap
}

// Follow shows another explorer's snapshot, and leaves the running and the steering to it until Following is cleared.
func (s *Session) Follow(snap Snapshot) {
	if !s.Following {
		s.steer(nil) // with no view on the screen, each stops its timer and its work
	}
	s.Following = true
	s.Scene = snap.Scene
	s.Shown = s.Views[snap.shown]
	for i, v := range s.Views {
		if saved := snap.choices[i]; saved != nil {
			saved.RestoreTo(v)
		}
	}
}
