// Package termtest is a terminal for tests: keys go in, and the screen comes out as text.
// It answers no query, like the worst of real terminals.
package termtest

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/mattn/go-runewidth"
)

// What a terminal sends for the keys that are not text.
const (
	Up, Down, Right, Left = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
	ShiftRight, ShiftLeft = "\x1b[1;2C", "\x1b[1;2D"
	PageUp, PageDown      = "\x1b[5~", "\x1b[6~"
	Enter, Tab, Escape    = "\r", "\t", "\x1b"
	Backspace, CtrlC      = "\x7f", "\x03"
)

// Patience is how long a wait lasts. It is long so that a busy machine fails no test.
const Patience = 30 * time.Second

// Terminal shows what a program writes to it. Its waits must be called from the test's goroutine.
type Terminal struct {
	t    testing.TB
	keys io.Writer

	mu       sync.Mutex
	emulator *vt.Emulator
	raw      strings.Builder
}

// New returns a terminal whose keys go to a program's input. Give it the program's output by Write or Follow.
func New(t testing.TB, width, height int, keys io.Writer) *Terminal {
	emulator := vt.NewEmulator(width, height)
	// The emulator blocks until its answers are read. Its own Close races with Read, so the pipe is closed instead.
	go func() { _, _ = io.Copy(io.Discard, emulator) }()
	t.Cleanup(func() { _ = emulator.InputPipe().(io.Closer).Close() })
	return &Terminal{t: t, keys: keys, emulator: emulator}
}

// Write takes a program's output.
func (term *Terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.raw.Write(p)
	return term.emulator.Write(p)
}

// Follow shows a stream in the background, and closes the returned channel when it ends.
func (term *Terminal) Follow(output io.Reader) <-chan struct{} {
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = io.Copy(term, output) // a pty ends with an error
	}()
	return ended
}

// Send types each string in one write.
func (term *Terminal) Send(keys ...string) {
	term.t.Helper()
	for _, key := range keys {
		if _, err := io.WriteString(term.keys, key); err != nil {
			term.t.Fatalf("cannot type %q: %v", key, err)
		}
	}
}

// Paste sends text as a bracketed paste.
func (term *Terminal) Paste(text string) { term.Send("\x1b[200~" + text + "\x1b[201~") }

// Click waits for text and clicks its first cell.
func (term *Terminal) Click(text string) {
	term.t.Helper()
	x, y := term.Find(text)
	term.Send(fmt.Sprintf("\x1b[<0;%d;%dM", x+1, y+1), fmt.Sprintf("\x1b[<0;%d;%dm", x+1, y+1))
}

// Drag presses the left button on a cell, moves by each step in turn, and lets go.
func (term *Terminal) Drag(x, y int, steps ...[2]int) {
	term.t.Helper()
	term.Send(fmt.Sprintf("\x1b[<0;%d;%dM", x+1, y+1))
	for _, step := range steps {
		x, y = x+step[0], y+step[1]
		term.Send(fmt.Sprintf("\x1b[<32;%d;%dM", x+1, y+1))
	}
	term.Send(fmt.Sprintf("\x1b[<0;%d;%dm", x+1, y+1))
}

// Wheel waits for text and turns the wheel one notch over it.
func (term *Terminal) Wheel(text string, up bool) {
	term.t.Helper()
	button := 65
	if up {
		button = 64
	}
	x, y := term.Find(text)
	term.Send(fmt.Sprintf("\x1b[<%d;%d;%dM", button, x+1, y+1))
}

// Find waits for text and returns the cell, from 0, where it first begins.
func (term *Terminal) Find(text string) (x, y int) {
	term.t.Helper()
	before, _, _ := strings.Cut(term.WaitFor(text), text)
	widths := runewidth.Condition{StrictEmojiNeutral: true}
	return widths.StringWidth(before[strings.LastIndex(before, "\n")+1:]), strings.Count(before, "\n")
}

// Resize changes the screen's size. It does not tell the program.
func (term *Terminal) Resize(width, height int) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.emulator.Resize(width, height)
}

// Screen returns the text that is showing, a line per row.
func (term *Terminal) Screen() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	rows := make([]string, term.emulator.Height())
	for y := range rows {
		var row strings.Builder
		for x := range term.emulator.Width() {
			if cell := term.emulator.CellAt(x, y); cell != nil {
				row.WriteString(cell.Content)
			}
		}
		rows[y] = strings.TrimRight(row.String(), " ")
	}
	return strings.Join(rows, "\n")
}

// Raw returns every byte that the program has written.
func (term *Terminal) Raw() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.raw.String()
}

// AltScreen reports whether the alternate screen is showing.
func (term *Terminal) AltScreen() bool {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.emulator.IsAltScreen()
}

// WaitFor returns the screen once it shows all the texts.
func (term *Terminal) WaitFor(texts ...string) string {
	term.t.Helper()
	return term.WaitUntil(fmt.Sprintf("%q", texts), func(screen string) bool {
		for _, text := range texts {
			if !strings.Contains(screen, text) {
				return false
			}
		}
		return true
	})
}

// WaitGone returns the screen once it does not show the text.
func (term *Terminal) WaitGone(text string) string {
	term.t.Helper()
	isGone := func(screen string) bool { return !strings.Contains(screen, text) }
	return term.WaitUntil(fmt.Sprintf("%q to go", text), isGone)
}

// WaitUntil returns the screen once it satisfies ready, or ends the test with what it waited for.
func (term *Terminal) WaitUntil(what string, ready func(screen string) bool) string {
	term.t.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(5 * time.Millisecond) {
		screen := term.Screen()
		if ready(screen) {
			return screen
		}
		if time.Now().After(deadline) {
			term.t.Fatalf("waited %v for %s; the screen is:\n%s", Patience, what, screen)
		}
	}
}
