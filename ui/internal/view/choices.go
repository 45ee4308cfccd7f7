package view

// Choices is embedded in a view, and holds what a follower must copy to see the same: a cursor, a moment of
// playback, a finished result. What T points to must never change.
type Choices[T comparable] struct{ Chosen T }

// Chooser is a view that embeds Choices.
type Chooser interface{ SaveChoices() SavedChoices }

// SavedChoices is a comparable copy of one view's choices.
type SavedChoices interface{ RestoreTo(v View) }

// SaveChoices implements Chooser.
func (c *Choices[T]) SaveChoices() SavedChoices { return *c }

func (c *Choices[T]) set(chosen T) { c.Chosen = chosen }

// RestoreTo implements SavedChoices.
func (c Choices[T]) RestoreTo(v View) {
	if v, ok := v.(interface{ set(T) }); ok {
		v.set(c.Chosen)
	}
}
