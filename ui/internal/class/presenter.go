package class

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// presenter is the explorer that a class follows.
type presenter struct {
	member
	joinCommand string
	fingerprint string
	leaving     widget.Dialog // the last question whether to end the class
}

// Init implements tea.Model.
func (p *presenter) Init() tea.Cmd {
	p.owed = append(p.owed, p.Model.Init())
	p.listen(p.classroom.attendanceChanged)
	return p.takeOwed()
}

// Update implements tea.Model.
func (p *presenter) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case classNews:
		p.listen(p.classroom.attendanceChanged)
	case tea.WindowSizeMsg:
		p.setTerminal(msg)
		p.pass(p.aboveBar(p.barRows()))
	case tea.KeyMsg:
		p.takeKey(msg)
	default:
		p.pass(msg)
	}
	p.classroom.publish(p.Snapshot())
	return p, p.takeOwed()
}

// takeKey lets ctrl+c ask as q does. A second one answers yes.
func (p *presenter) takeKey(msg tea.KeyMsg) {
	asked := p.Dialog != nil && p.Dialog == p.leaving
	if msg.Type != tea.KeyCtrlC || asked {
		p.pass(msg)
		return
	}
	p.quit()
	p.pass(nil)
}

func (p *presenter) keys() []widget.Command {
	return []widget.Command{
		widget.Bind("f", "call everyone back", "f", "F").Does(p.callBack),
		widget.Unlisted("q").Does(p.quit),
		widget.Unlisted("ctrl+z").Does(func() { p.Say("Suspending would freeze the class. Press q to end it.") }),
	}
}

func (p *presenter) callBack() {
	count := p.classroom.attendance()
	p.classroom.publish(p.Snapshot())
	p.classroom.callBack()
	if alone := count.visitors - count.following; alone > 0 {
		p.Say("Called " + report.Count(alone, "visitor") + " back. Their undo returns to their own work.")
	} else {
		p.Say("There is no one to call back.")
	}
}

func (p *presenter) quit() {
	visitors := p.classroom.attendance().visitors
	if visitors == 0 {
		p.Stop()
		return
	}
	p.leaving = &widget.Confirm{
		Question: "Quit, and end the class for " + report.Count(visitors, "visitor") + "?",
		Yes:      "end the class",
		No:       "go on",
		OnYes:    p.Stop,
		OnNo:     func() { p.Say("The class goes on.") },
	}
	p.Open(p.leaving)
}

// View implements tea.Model.
func (p *presenter) View() string {
	bar := screen.New(p.terminal.W, p.barRows())
	count := screen.Span{Text: attendanceText(p.classroom.attendance()), Style: screen.Good}
	callKey := barKey("f", "calls back")
	join := screen.Span{Text: p.joinCommand, Style: screen.Strong}
	fingerprint := screen.Span{Text: p.fingerprint, Style: screen.Plain}
	if bar.H == 1 {
		bar.Line(bar.Rect, join, screen.Span{Text: "  "}, fingerprint)
		bar.Right(bar.Rect, slices.Concat([]screen.Span{count}, callKey)...)
	} else {
		// The count goes first, so that a very long host name is cut in its place.
		rest, _ := bar.Row(0).CutLeft(bar.W - screen.Width(count.Text) - 1)
		bar.Right(bar.Row(0), count)
		bar.Line(rest, join)
		bar.Line(bar.Row(1), fingerprint)
		bar.Right(bar.Row(1), callKey...)
	}
	return p.withBar(p.Model.View(), bar)
}

// barRows does not depend on who is there, so that the explorer keeps its size as they come and go.
func (p *presenter) barRows() int {
	const countAndKeyWidth = len("    ● 999 following, 999 alone  f calls back")
	if screen.Width(p.joinCommand+p.fingerprint)+countAndKeyWidth <= p.terminal.W {
		return 1
	}
	return 2
}

func attendanceText(count attendance) string {
	text := fmt.Sprintf("● %d following", count.following)
	if alone := count.visitors - count.following; alone > 0 {
		text += fmt.Sprintf(", %d alone", alone)
	}
	return text
}
