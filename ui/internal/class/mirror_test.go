package class

import (
	"context"
	"io"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/overview"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// blank is a frame that draws one word.
type blank struct{}

func (blank) Init() tea.Cmd                         { return nil }
func (b blank) Update(tea.Msg) (tea.Model, tea.Cmd) { return b, nil }
func (blank) View() string                          { return "picture" }

func openBlank(ctx context.Context, look Look) (Explorer, error) {
	s := session.New(ctx, model.Default(), model.NewRunner(0))
	s.Views = []view.View{overview.New(s)}
	s.Shown = s.Views[0]
	return Explorer{Model: blank{}, Session: s, Look: look, AddKeys: func(func() []widget.Command) {}}, nil
}

func TestClassDrawsOncePerDisplay(t *testing.T) {
	own, _ := openBlank(t.Context(), Look{})
	_, class := Present(own, openBlank, "ssh", "SHA256:")
	join := func(width int, colours termenv.Profile) *visitor {
		renderer := lipgloss.NewRenderer(io.Discard)
		renderer.SetColorProfile(colours)
		e, _ := openBlank(t.Context(), Look{Renderer: renderer})
		joined := class.Join(e, "ada", true)
		joined.Update(tea.WindowSizeMsg{Width: width, Height: 24})
		return joined.(*visitor)
	}
	<-join(80, termenv.ANSI256).seat.news
	twin := join(80, termenv.ANSI256)
	if twin.mirrored == "" || twin.given != (tea.WindowSizeMsg{}) {
		t.Error("a second visitor with the same display draws for themselves")
	}
	join(81, termenv.ANSI256)
	join(80, termenv.Ascii).Update(tea.WindowSizeMsg{Width: 80, Height: 25})
	if len(class.mirrors) != 3 || class.attendance() != (attendance{following: 4, visitors: 4}) {
		t.Errorf("%d mirrors serve %+v", len(class.mirrors), class.attendance())
	}
}
