package sshserver

import (
	"bytes"
	"io"
	"strings"
	"sync"

	"github.com/charmbracelet/x/ansi"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// terminal sends an explorer's pictures to one visitor, and skips those that the visitor is too slow for.
//
// It stands in for Bubble Tea's renderer, which wakes sixty times a second for each visitor, measures each line
// twice, and fills the megabytes of buffers on the way to a slow client with pictures that are long out of date.
type terminal struct {
	session channel
	changed chan struct{}

	mu     sync.Mutex
	wanted appearance
}

// channel is the part of an SSH session that a terminal needs.
type channel interface {
	io.Writer
	SendRequest(name string, wantReply bool, payload []byte) (bool, error)
}

// appearance is the state of a visitor's terminal.
type appearance struct {
	picture string
	width   int
	resizes int // a terminal may garble its lines when it is resized, even back to the same size
	mouse   bool
}

const (
	takeScreen = ansi.SetModeAltScreenSaveCursor + ansi.EraseEntireScreen + ansi.HideCursor +
		ansi.SetModeBracketedPaste
	releaseScreen = ansi.ResetModeBracketedPaste + ansi.ShowCursor + ansi.ResetModeAltScreenSaveCursor
	takeMouse     = ansi.SetModeMouseButtonEvent + ansi.SetModeMouseExtSgr
	releaseMouse  = ansi.ResetModeMouseButtonEvent + ansi.ResetModeMouseExtSgr
)

// mostUnconfirmedBytes may be on their way before the client has to confirm that they came. With more, a slow
// visitor lags further behind; with less, a distant one waits a round trip for every picture.
const mostUnconfirmedBytes = 32 << 10

func newTerminal(session channel) *terminal {
	return &terminal{session: session, changed: make(chan struct{}, 1), wanted: appearance{mouse: true}}
}

// change edits what the terminal is to show. It never waits for the client.
func (t *terminal) change(edit func(*appearance)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	before := t.wanted
	edit(&t.wanted)
	if t.wanted == before {
		return
	}
	select {
	case t.changed <- struct{}{}:
	default:
	}
}

func (t *terminal) latest() appearance {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.wanted
}

// run keeps the client's screen up to date until done is closed, and then leaves it as it was found.
// It ignores failures to write, since whatever causes them also ends the explorer.
func (t *terminal) run(done <-chan struct{}) {
	_, _ = io.WriteString(t.session, takeScreen)
	defer func() { _, _ = io.WriteString(t.session, releaseMouse+releaseScreen) }()
	var shown appearance
	var update bytes.Buffer
	unconfirmed := 0
	for {
		select {
		case <-t.changed:
		case <-done:
			return
		}
		wanted := t.latest()
		update.Reset()
		writeChanges(&update, shown, wanted)
		shown = wanted
		_, _ = t.session.Write(update.Bytes())
		unconfirmed += update.Len()
		if unconfirmed > mostUnconfirmedBytes {
			t.awaitReceipt(done)
			unconfirmed = 0
		}
	}
}

// awaitReceipt sends the request that sshd uses to see whether a client is alive.
// A client must answer it, if only to refuse, and does so after all that was sent before.
func (t *terminal) awaitReceipt(done <-chan struct{}) {
	answered := make(chan struct{})
	go func() {
		defer close(answered)
		_, _ = t.session.SendRequest("keepalive@openssh.com", true, nil)
	}()
	select {
	case <-answered:
	case <-done:
	}
}

// writeChanges writes the codes that turn one appearance into another.
func writeChanges(out *bytes.Buffer, from, to appearance) {
	if to.mouse && !from.mouse {
		out.WriteString(takeMouse)
	} else if from.mouse && !to.mouse {
		out.WriteString(releaseMouse)
	}
	old := strings.Split(from.picture, "\n")
	lines := strings.Split(to.picture, "\n")
	if to.resizes != from.resizes || len(lines) < len(old) {
		out.WriteString(ansi.EraseEntireScreen)
		old = nil
	}
	for row, line := range lines {
		if row < len(old) && old[row] == line {
			continue
		}
		out.WriteString(ansi.CursorPosition(1, row+1))
		out.WriteString(line)
		if widthOf(line) < to.width { // after a full line, this would erase its last cell
			out.WriteString(ansi.EraseLineRight)
		}
	}
}

// widthOf measures a line whose only codes are styles.
func widthOf(line string) (width int) {
	for line != "" {
		text, rest, _ := strings.Cut(line, "\x1b[")
		width += screen.Width(text)
		_, line, _ = strings.Cut(rest, "m")
	}
	return width
}
