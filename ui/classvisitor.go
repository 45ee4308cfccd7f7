package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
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

	mirrored string    // the mirror's picture, or "" while the explorer draws
	followed snapshot  // how the explorer stood before the follower's keys
	ownWork  *snapshot // what the visitor left in order to follow
}

const visitorBarRows = 1

// Init implements tea.Model.
func (v *visitor) Init() tea.Cmd {
	v.owed = append(v.owed, v.app.Init())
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
		if v.following {
			v.catchUp()
		}
		v.pass(msg)
		v.leaveIfChanged()
	default:
		v.pass(msg)
	}
	v.choosePicture()
	return v, v.takeOwed()
}

// Following tells the server that a visitor who presses no key may still be watching.
func (v *visitor) Following() bool { return v.following }

func (v *visitor) keys() []command {
	return []command{
		bind("f", "follow the presenter", "f", "F").does(v.rejoin),
		unlisted("u").when(v.following && v.ownWork != nil).does(v.returnToOwnWork),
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
	if presented.scenario != v.scenario {
		v.notice = screen.Span{}
	}
	v.follow(presented)
	v.given = v.aboveBar(visitorBarRows)
	v.pass(v.given)
	v.pass(nil)               // the views take in the results that they have just asked the class for
	v.followed = v.snapshot() // the views may have fitted the presenter's choices to this window
}

// leaveIfChanged lets a follower go on alone, if their keys have changed anything.
func (v *visitor) leaveIfChanged() {
	if v.following && v.snapshot() != v.followed {
		v.following = false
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
	if v.following {
		return
	}
	own := v.snapshot()
	v.ownWork = &own
	v.history.record(own.scenario)
}

func (v *visitor) returnToOwnWork() {
	v.leaveIfChanged() // by earlier keys of the same message
	own := v.ownWork
	v.undo()
	if own != nil {
		v.follow(*own)
		v.following = false
		v.ownWork = nil
	}
}

func (v *visitor) hearCall() {
	calls := v.classroom.callCount()
	if calls == v.callsHeard {
		return
	}
	v.callsHeard = calls
	v.notice = screen.Span{}
	if v.dialog != nil {
		v.closeDialog()
		v.owed = append(v.owed, tea.EnableMouseCellMotion) // a dialog may have let it go
	}
	if !v.following {
		v.keepOwnWork()
		v.catchUp()
	}
}

// choosePicture decides whether the mirror or the visitor's own explorer draws.
func (v *visitor) choosePicture() {
	window := v.aboveBar(visitorBarRows)
	v.mirrored = ""
	if !v.following || window == (tea.WindowSizeMsg{}) {
		v.classroom.stopWatching(v.seat)
		v.giveWindow(window)
		return
	}
	picture := v.classroom.watch(v.ctx, v.seat, v.config, window)
	if picture == "" || v.dialog != nil || v.notice.Text != "" {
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
		picture = v.app.View()
	}
	bar := screen.New(v.terminal.W, visitorBarRows)
	switch {
	case !v.following:
		rest := bar.Text(bar.Rect, "○ On your own", screen.Warn)
		bar.Line(rest, barKey("f", "follows the presenter")...)
	case v.ownWork != nil:
		rest := bar.Text(bar.Rect, "● Following the presenter", screen.Good)
		bar.Line(rest, barKey("u", "returns to your own work")...)
	default:
		rest := bar.Text(bar.Rect, "● Following the presenter", screen.Good)
		bar.Text(rest, "  Change anything to try it yourself.", screen.Dim)
	}
	return v.withBar(picture, bar)
}
