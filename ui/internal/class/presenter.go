package class

import (
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// presenter is the explorer that a class follows.
type presenter struct {
	member
	joinCommand string
	fingerprint string
	leaving     widget.Dialog // the last question whether to end the class
	refresh     job.Timer     // of the roster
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

	const refreshGap = 250 * time.Millisecond // redrawing at each visitor's key would take the presenter's core
	_, showsRoster := p.Dialog.(*rosterDialog)
	p.refresh.Run(p.Loop(), showsRoster, refreshGap, func() {})
	p.owed = append(p.owed, p.Loop().TakePending())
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
		widget.Bind("V", "the roster of visitors", "V").Does(func() { p.Open(&rosterDialog{presenter: p, rows: p.classroom.roster()}) }),
		widget.Bind("X", "hand this out to try", "X").Does(p.handOut),
		widget.Unlisted("q").Does(p.quit),
		widget.Unlisted("ctrl+z").Does(func() { p.Say("Suspending would freeze the class. Press q to end it.") }),
	}
}

func (p *presenter) callBack() {
	count := p.classroom.attendance()
	p.classroom.publish(p.Snapshot())
	p.classroom.callAll(nil)
	if alone := count.visitors - count.following; alone > 0 {
		p.Say("Called " + report.Count(alone, "visitor") + " back. Their undo returns to their own work.")
	} else {
		p.Say("There is no one to call back.")
	}
}

// handOut sets everyone to work alone on the lesson's step, or else on the scenario.
func (p *presenter) handOut() {
	handout := p.Snapshot()
	p.classroom.callAll(&handout)
	what := "this scenario"
	if p.Lesson.Open() {
		what = "this step"
	}
	p.Say("Handed " + what + " to " + report.Count(p.classroom.attendance().visitors, "visitor") + ". f calls them back.")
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
	keys := slices.Concat(barKey("V", "roster"), barKey("f", "calls back"))
	join := screen.Span{Text: p.joinCommand, Style: screen.Strong}
	fingerprint := screen.Span{Text: p.fingerprint, Style: screen.Plain}
	if bar.H == 1 {
		bar.Line(bar.Rect, join, screen.Span{Text: "  "}, fingerprint)
		bar.Right(bar.Rect, slices.Concat([]screen.Span{count}, keys)...)
	} else {
		// The count goes first, so that a very long host name is cut in its place.
		rest, _ := bar.Row(0).CutLeft(bar.W - screen.Width(count.Text) - 1)
		bar.Right(bar.Row(0), count)
		bar.Line(rest, join)
		bar.Right(bar.Row(1), keys...)
		bar.Line(bar.Row(1), fingerprint)
	}
	return p.withBar(p.Model.View(), bar)
}

// barRows does not depend on who is there, so that the explorer keeps its size as they come and go.
func (p *presenter) barRows() int {
	const countAndKeyWidth = len("    ● 999 following, 999 alone, 999 solved  V roster  f calls back")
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
	if count.solved > 0 {
		text += fmt.Sprintf(", %d solved", count.solved)
	}
	return text
}
