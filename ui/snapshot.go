package ui

// mostViews is how many tabs have a digit.
const mostViews = 9

// snapshot is all that an explorer shows, but for its dialogs, window and theme. Equal snapshots give equal
// screens, and a snapshot may be handed to another goroutine.
type snapshot struct {
	scene
	shown   string // the view's name
	choices [mostViews]savedChoices
}

func (s *session) snapshot() snapshot {
	snap := snapshot{scene: s.scene, shown: s.shown.name()}
	for i, v := range s.views {
		if v, ok := v.(chooser); ok {
			snap.choices[i] = v.saveChoices()
		}
	}
	return snap
}

// follow shows another explorer's snapshot, and leaves the running to it until following is cleared.
// It takes effect with the next Update.
func (s *session) follow(snap snapshot) {
	s.following = true
	s.scene = snap.scene
	s.shown = s.viewNamed(snap.shown)
	for i, v := range s.views {
		if saved := snap.choices[i]; saved != nil {
			saved.restoreTo(v)
		}
	}
}

// choices is embedded in a view, and holds what a follower must copy to see the same: a cursor, a moment of
// playback, a finished result. What T points to must never change.
type choices[T comparable] struct{ chosen T }

// chooser is a view that embeds choices.
type chooser interface{ saveChoices() savedChoices }

// savedChoices is a copy of one view's choices.
type savedChoices interface{ restoreTo(v view) }

func (c *choices[T]) saveChoices() savedChoices { return *c }

func (c *choices[T]) setChoices(chosen T) { c.chosen = chosen }

func (c choices[T]) restoreTo(v view) {
	if v, ok := v.(interface{ setChoices(T) }); ok {
		v.setChoices(c.chosen)
	}
}
