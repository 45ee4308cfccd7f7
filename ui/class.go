package ui

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/ui/internal/class"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Class is a presenter's explorer and the visitors who may follow it. The presenter can see their work, cannot be
// steered by them, and never waits for them. It is safe for concurrent use.
type Class struct{ room *class.Class }

// Present returns the presenter's explorer, and the class that follows it.
// The presenter's screen shows the command that joins the class, and the server's fingerprint.
func Present(ctx context.Context, c Config, joinCommand, fingerprint string) (tea.Model, *Class, error) {
	own, err := newApp(ctx, c)
	if err != nil {
		return nil, nil, err
	}
	openMirror := func(ctx context.Context, look class.Look) (class.Explorer, error) {
		mirror, err := newApp(ctx, Config{
			Scenario: c.Scenario, Lessons: c.Lessons, Runner: own.config.Runner,
			Renderer: look.Renderer, Theme: look.Theme, ASCII: look.ASCII,
		})
		if err != nil {
			return class.Explorer{}, err
		}
		return mirror.inClass(), nil
	}
	presenter, room := class.Present(own.inClass(), openMirror, joinCommand, fingerprint)
	return presenter, &Class{room}, nil
}

// Join returns a visitor's explorer, which starts by following the presenter, or else alone where c says.
// The visitor is in the class until ctx ends or they quit.
func (joined *Class) Join(ctx context.Context, c Config, following bool) (tea.Model, error) {
	c.Local = false
	visitor, err := newApp(ctx, c)
	if err != nil {
		return nil, err
	}
	return joined.room.Join(visitor.inClass(), c.Visitor, following), nil
}

func (a *app) inClass() class.Explorer {
	return class.Explorer{
		Model:   a,
		Session: a.Session,
		Look:    class.Look{Renderer: a.config.Renderer, Theme: a.config.Theme, ASCII: a.config.ASCII},
		Theme:   a.theme,
		AddKeys: func(keys func() []widget.Command) { a.classKeys = keys },
		AskFile: a.askFile,
	}
}
