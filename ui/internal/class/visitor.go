package class

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// visitor is an explorer that follows the presenter, or goes on alone.
//
// A follower shows the picture of a mirror, while its own explorer has no window and so does no work.
// That explorer is brought up to date only to take a key, or to draw a dialog or a notice.
type visitor struct {
	member
	seat       *seat
	callsHeard int
	given      tea.WindowSizeMsg // the explorer's window at present

	mirrored string            // the mirror's picture, or "" while the explorer draws
	followed session.Snapshot  // how the explorer stood before the follower's keys
	ownWork  *session.Snapshot // what the visitor left in order to follow
}

const visitorBarRows = 1

// Init implements tea.Model.
func (v *visitor) Init() tea.Cmd {
	v.owed = append(v.owed, v.Model.Init())
	v.listen(v.seat.news)
	return v.takeOwed()
}

// Update implements tea.Model.
func (v *visitor) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case classNews:
		v.listen(v.seat.news)
		v.hearCall()
	case tea.WindowSizeMsg:
		v.setTerminal(msg)
	case tea.KeyMsg, tea.MouseMsg:
		if v.Session.Following {
			v.catchUp()
		}
		v.pass(msg)
		v.leaveIfChanged()
	default:
		v.pass(msg)
	}
	v.choosePicture()
	v.classroom.report(v.seat, v.Scene, v.Session.Following)
	return v, v.takeOwed()
}

// Following tells the server that a visitor who presses no key may still be watching.
func (v *visitor) Following() bool { return v.Session.Following }

func (v *visitor) keys() []widget.Command {
	return []widget.Command{
		widget.Bind("f", "follow the presenter", "f", "F").Does(v.rejoin),
		widget.Unlisted("u").When(v.Session.Following && v.ownWork != nil).Does(v.returnToOwnWork),
	}
}

func (v *visitor) giveWindow(size tea.WindowSizeMsg) {
	if size != v.given {
		v.given = size
		v.pass(size)
	}
}

// catchUp makes the visitor's own explorer show what the presenter's does.
func (v *visitor) catchUp() {
	presented := v.classroom.latest()
	if presented.Scenario != v.Scenario {
		v.Notice = screen.Span{}
	}
	v.Follow(presented)
	v.given = v.aboveBar(visitorBarRows)
	v.pass(v.given)
	v.pass(nil) // the views take in the results that they have just asked the class for
	v.followed = v.Snapshot()
}

// leaveIfChanged lets a follower go on alone, if their keys have changed anything.
func (v *visitor) leaveIfChanged() {
	if v.Session.Following && v.Snapshot() != v.followed {
		v.Session.Following = false
		v.ownWork = nil
		v.pass(nil)
	}
}

func (v *visitor) rejoin() {
	v.leaveIfChanged() // by earlier keys of the same message
	v.keepOwnWork()
	v.catchUp()
}

// keepOwnWork also records the scenario, so that undo still reaches it after the visitor has gone on alone again.
func (v *visitor) keepOwnWork() {
	if v.Session.Following {
		return
	}
	own := v.Snapshot()
	v.ownWork = &own
	v.Checkpoint()
}

func (v *visitor) returnToOwnWork() {
	v.leaveIfChanged() // by earlier keys of the same message
	own := v.ownWork
	if own != nil {
		v.Lesson = own.Lesson // the presenter's step may forbid the way back
	}
	v.Undo()
	if own != nil {
		v.Follow(*own)
		v.Session.Following = false
		v.ownWork = nil
	}
}

func (v *visitor) hearCall() {
	call := v.classroom.latestCall()
	if call.number == v.callsHeard {
		return
	}
	v.callsHeard = call.number
	v.Notice = screen.Span{}
	v.Dismiss()
	v.pass(nil)
	switch {
	case call.handout != nil:
		v.takeHandout(*call.handout)
	case !v.Session.Following:
		v.keepOwnWork()
		v.catchUp()
	}
}

// takeHandout starts a lesson's step afresh, since the presenter may have solved it.
func (v *visitor) takeHandout(handout session.Snapshot) {
	v.keepOwnWork()
	v.Follow(handout)
	v.pass(nil)
	v.Session.Following = false
	v.ownWork = nil
	v.Say("The presenter has handed this to you. Try it yourself.")
	if v.Lesson.Open() {
		v.Show(v.LessonView())
		v.OpenStep(v.Lesson)
	}
	v.pass(nil)
}

// choosePicture decides whether the mirror or the visitor's own explorer draws.
func (v *visitor) choosePicture() {
	window := v.aboveBar(visitorBarRows)
	v.mirrored = ""
	if !v.Session.Following || window == (tea.WindowSizeMsg{}) {
		v.classroom.stopWatching(v.seat)
		v.giveWindow(window)
		return
	}
	picture := v.classroom.watch(v.Loop().Context, v.seat, v.Look, window)
	if picture == "" || v.Dialog != nil || v.Notice.Text != "" {
		v.catchUp()
		return
	}
	v.mirrored = picture
	v.giveWindow(tea.WindowSizeMsg{})
}

// View implements tea.Model.
func (v *visitor) View() string {
	picture := v.mirrored
	if picture == "" {
		picture = v.Model.View()
	}
	bar := screen.New(v.terminal.W, visitorBarRows)
	isFollowing := []screen.Span{
		{Text: "● Following the presenter", Style: screen.Good}, {Text: ", who can see your work", Style: screen.Plain},
	}
	switch {
	case !v.Session.Following:
		rest := bar.Text(bar.Rect, "○ On your own", screen.Warn)
		rest = bar.Text(rest, "; the presenter can see your work", screen.Plain)
		bar.Line(rest, barKey("f", "follows the presenter")...)
	case v.ownWork != nil:
		bar.Line(bar.Line(bar.Rect, isFollowing...), barKey("u", "returns to your own work")...)
	default:
		bar.Text(bar.Line(bar.Rect, isFollowing...), "  Change anything to try", screen.Dim)
	}
	return v.withBar(picture, bar)
}
