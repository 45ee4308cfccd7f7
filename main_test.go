//go:build unix

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/charmbracelet/x/term"
	"github.com/creack/pty"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
)

// onTerminal runs the binary on a pty that answers nothing, lets act use it, and checks how it ends.
func onTerminal(t *testing.T, binary string, args []string, act func(*termtest.Terminal, *os.Process)) {
	master, tty, err := pty.Open()
	if err != nil {
		t.Skip("needs a pty:", err)
	}
	defer func() { _, _ = tty.Close(), master.Close() }()
	if err := pty.Setsize(master, &pty.Winsize{Cols: 80, Rows: 24}); err != nil {
		t.Fatal(err)
	}
	before, err := term.GetState(master.Fd())
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*termtest.Patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir, cmd.Env = t.TempDir(), []string{"TERM=xterm-256color"} // CI or TMUX would hide a query
	cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	screen := termtest.New(t, 80, 24, master)
	screen.Follow(master)
	act(screen, cmd.Process)
	if err := cmd.Wait(); err != nil {
		t.Errorf("it ended with %v:\n%s", err, screen.Screen())
	}
	screen.WaitUntil("the main screen", func(string) bool { return !screen.AltScreen() })
	if after, err := term.GetState(master.Fd()); err != nil || !reflect.DeepEqual(before, after) {
		t.Errorf("the tty's modes were %v and are %v (%v)", before, after, err)
	}
	if strings.Contains(screen.Raw(), "\x1b]11;") {
		t.Error("it asked for the background colour, which stalls on a silent terminal")
	}
}

func TestOnASilentTerminal(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "mdmp")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Run("version", func(t *testing.T) {
		onTerminal(t, binary, []string{"--version"}, func(screen *termtest.Terminal, _ *os.Process) { screen.WaitFor("mdmp version") })
	})
	for name, key := range map[string]string{"q": "q", "ctrl+c": termtest.CtrlC, "SIGTERM": ""} {
		t.Run(name, func(t *testing.T) {
			onTerminal(t, binary, nil, func(screen *termtest.Terminal, process *os.Process) {
				if screen.WaitFor("NMSE"); !screen.AltScreen() {
					t.Error("the explorer is not on the alternate screen")
				}
				if key != "" {
					screen.Send(key)
				} else if err := process.Signal(syscall.SIGTERM); err != nil {
					t.Fatal(err)
				}
			})
		})
	}
}
