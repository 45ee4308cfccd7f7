package main

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// cell is one place on the screen. A nil colour is the terminal's own.
type cell struct {
	text                 string
	ink, paper           color.Color
	bold, faint, reverse bool
	underline            bool
}

// screen holds the cells as [row][column].
type screen [][]cell

func (s screen) text() string {
	var text strings.Builder
	for _, row := range s {
		var line strings.Builder
		for _, c := range row {
			line.WriteString(c.text)
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	return text.String()
}

// terminal is an emulator with a command running in it.
type terminal struct {
	command  *exec.Cmd
	pty      *os.File
	patience time.Duration
	ended    chan struct{} // closed when the command's output ends

	mu         sync.Mutex
	emulator   *vt.Emulator
	lastOutput time.Time // zero before the first
}

func startTerminal(o options) (*terminal, error) {
	command := exec.Command(o.command[0], o.command[1:]...)
	// With CI set, termenv takes the output for a log and drops the colours.
	command.Env = append(os.Environ(), "TERM="+o.term, "COLORTERM=", "CI=")
	file, err := pty.StartWithSize(command, &pty.Winsize{Cols: uint16(o.cols), Rows: uint16(o.rows)})
	if err != nil {
		return nil, err
	}
	t := &terminal{
		command:  command,
		pty:      file,
		patience: o.patience,
		ended:    make(chan struct{}),
		emulator: vt.NewEmulator(o.cols, o.rows),
	}
	go func() { _, _ = io.Copy(io.Discard, t.emulator) }() // it blocks until its answers to queries are read
	go func() {
		defer close(t.ended)
		_, _ = io.Copy(t, file) // a pty ends with an error
	}()
	return t, nil
}

func (t *terminal) close() {
	_ = t.command.Process.Kill()
	_ = t.command.Wait()
	_ = t.pty.Close()
}

// Write takes the command's output.
func (t *terminal) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lastOutput = time.Now()
	return t.emulator.Write(p)
}

func (t *terminal) press(keys string) error {
	_, err := io.WriteString(t.pty, keys)
	return err
}

const (
	// restDuration outlasts the pause after which the explorer starts its background work.
	// If it were shorter, pictures would miss that work; longer only makes them slower.
	restDuration = 600 * time.Millisecond
	pollInterval = 20 * time.Millisecond
	// busyPolls in a row tell work from a timer that woke the command for a moment.
	busyPolls = 4
)

// settle waits until the command has ended, or has neither written nor computed for a while.
func (t *terminal) settle() error {
	start := time.Now()
	lastWork := start
	for polls := 0; time.Since(start) < t.patience; {
		select {
		case <-t.ended:
			return nil
		case <-time.After(pollInterval):
		}
		polls++
		if !t.runnable() {
			polls = 0
		}
		if polls >= busyPolls {
			lastWork = time.Now()
		}
		t.mu.Lock()
		lastOutput := t.lastOutput
		t.mu.Unlock()
		if !lastOutput.IsZero() && min(time.Since(lastOutput), time.Since(lastWork)) > restDuration {
			return nil
		}
	}
	return fmt.Errorf("the screen did not settle in %v; it shows:\n%s", t.patience, t.screen().text())
}

// runnable reports whether a thread of the command wants a core. Without /proc, it is always false.
func (t *terminal) runnable() bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", t.command.Process.Pid))
	return slices.ContainsFunc(threads, func(path string) bool {
		stat, _ := os.ReadFile(path) // a thread may end meanwhile
		return bytes.Contains(stat, []byte(") R "))
	})
}

func (t *terminal) screen() screen {
	t.mu.Lock()
	defer t.mu.Unlock()
	rows := make(screen, t.emulator.Height())
	for y := range rows {
		rows[y] = make([]cell, t.emulator.Width())
		for x := range rows[y] {
			if c := t.emulator.CellAt(x, y); c != nil {
				rows[y][x] = newCell(c)
			}
		}
	}
	return rows
}

func newCell(c *uv.Cell) cell {
	return cell{
		text:      c.Content,
		ink:       c.Style.Fg,
		paper:     c.Style.Bg,
		bold:      c.Style.Attrs&uv.AttrBold != 0,
		faint:     c.Style.Attrs&uv.AttrFaint != 0,
		reverse:   c.Style.Attrs&uv.AttrReverse != 0,
		underline: c.Style.Underline != uv.UnderlineNone,
	}
}
