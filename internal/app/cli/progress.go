package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// progressBar draws on a terminal, and nowhere else. It is safe for concurrent use.
type progressBar struct {
	mu    sync.Mutex
	out   io.Writer
	start time.Time
}

func newProgressBar(stream io.Writer) *progressBar {
	if !showsProgress(stream) {
		stream = io.Discard
	}
	return &progressBar{out: stream, start: time.Now()}
}

const eraseLine = "\r\x1b[K"

func (b *progressBar) show(done, total int) {
	const width = 24
	b.mu.Lock()
	defer b.mu.Unlock()
	filled := width * done / max(total, 1)
	bar := strings.Repeat("#", filled) + strings.Repeat("-", width-filled)
	left := ""
	if done > 0 {
		each := time.Since(b.start) / time.Duration(done)
		left = fmt.Sprintf(", %s left", (each * time.Duration(total-done)).Round(time.Second))
	}
	fmt.Fprintf(b.out, "%s[%s] %d/%d%s", eraseLine, bar, done, total, left)
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	fmt.Fprint(b.out, eraseLine)
}

// statusLine says on a terminal, and nowhere else, what a command is doing and for how long. Quick work shows nothing.
type statusLine struct {
	doing atomic.Pointer[string]
	// clear erases the line, and must be called before anything else is written.
	clear func()
	// visible is false where the stream is no terminal.
	visible bool
}

func newStatusLine(stream io.Writer, doing string) *statusLine {
	const refresh = 200 * time.Millisecond
	line := &statusLine{clear: func() {}, visible: showsProgress(stream)}
	line.say(doing)
	if !line.visible {
		return line
	}
	start := time.Now()
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for {
			select {
			case <-time.After(refresh):
				fmt.Fprintf(stream, "%s%s, %.1f s", eraseLine, *line.doing.Load(), time.Since(start).Seconds())
			case <-done:
				fmt.Fprint(stream, eraseLine)
				return
			}
		}
	})
	line.clear = sync.OnceFunc(func() {
		close(done)
		drawing.Wait()
	})
	return line
}

func (l *statusLine) say(doing string) { l.doing.Store(&doing) }

func showsProgress(stream io.Writer) bool {
	_, isTerminal := terminal(stream)
	return isTerminal && os.Getenv("TERM") != "dumb"
}
