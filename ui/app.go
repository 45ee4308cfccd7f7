package ui

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// app is the frame around a session's views. Only Bubble Tea's goroutine touches it.
type app struct {
	*session.Session
	config Config
	theme  *screen.Theme
	// classKeys returns the commands of a class, which are tried before all others.
	classKeys func() []widget.Command

	window    screen.Rect
	controls  controls
	held      widget.Target // under the left button when it went down
	mouseFree bool          // the terminal has the mouse, to select text with
	writing   int           // files on their way to the disk
}

// Init implements tea.Model.
func (a *app) Init() tea.Cmd {
	a.settle()
	return a.Loop().TakePending()
}

// Update implements tea.Model.
func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		a.resize(msg.Width, msg.Height)
	case tea.KeyMsg:
		if msg.Type == tea.KeyCtrlC {
			a.Stop()
			return a, tea.Quit
		}
		a.letGo()
		a.takeKeys(msg)
	case tea.MouseMsg:
		a.takeMouse(tea.MouseEvent(msg))
	case tea.ResumeMsg:
		a.Loop().Later(tea.EnableMouseCellMotion)
	case job.Event:
		msg()
	}
	if a.Loop().Context.Err() == nil {
		a.settle()
	} else if a.writing == 0 { // quitting must not lose a file
		return a, tea.Quit
	}
	return a, a.Loop().TakePending()
}

// View implements tea.Model.
func (a *app) View() string { return a.draw().Render(a.theme) }

func (a *app) resize(width, height int) {
	a.window = screen.Rect{W: min(width, widget.MaxWidth), H: min(height, widget.MaxHeight)}
	if width > widget.MaxWidth || height > widget.MaxHeight {
		const tooLarge = "This window is %d×%d; mdmp draws in at most %d×%d of it."
		a.Say(fmt.Sprintf(tooLarge, width, height, widget.MaxWidth, widget.MaxHeight))
	}
}

// settle brings the session and the frame in line with the last message.
func (a *app) settle() {
	if a.held.Drag == nil { // as for a visitor who stops following in the middle of the presenter's drag
		a.letGo()
	}
	parts := a.layout()
	a.Settle(parts.main)
	a.controls.update(a.Scene, parts.controls)
	if fitted, ok := a.Dialog.(widget.Fitter); ok {
		fitted.Fit(parts.body)
	}

	_, copying := a.Dialog.(*commandDialog)
	switch {
	case copying && !a.mouseFree:
		a.Loop().Later(tea.DisableMouse)
	case !copying && a.mouseFree:
		a.Loop().Later(tea.EnableMouseCellMotion)
	}
	a.mouseFree = copying
}

func (a *app) takeMouse(e tea.MouseEvent) {
	switch {
	case e.Action == tea.MouseActionPress:
		a.Notice = screen.Span{}
		a.letGo()
		if target := a.draw().Deliver(e); e.Button == tea.MouseButtonLeft {
			a.held = target
		}
	case e.Action == tea.MouseActionRelease:
		a.letGo()
	case a.held.Drag != nil:
		a.SetDragging(true)
		a.held.Drag(e.X-a.held.Area.X, e.Y-a.held.Area.Y)
	}
}

// letGo ends a drag. A key does so too, since a button that is let go outside the window may not be reported.
func (a *app) letGo() {
	a.held = widget.Target{}
	if !a.Following {
		a.SetDragging(false)
	}
}
