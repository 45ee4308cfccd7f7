//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/term"
	"github.com/creack/pty"
	"golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
)

// TestMain lets the test binary stand in for mdmp, which spares a build. It starts with the same packages' inits.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "mdmp" {
		main()
	}
	os.Exit(m.Run())
}

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(termtest.Patience); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// shell returns a command that runs a line in an empty folder, with mdmp on the path.
func shell(t *testing.T, line string) *exec.Cmd {
	self, err := os.Executable()
	ok(t, err)
	tools := t.TempDir()
	ok(t, os.Symlink(self, filepath.Join(tools, "mdmp")))
	ctx, cancel := context.WithTimeout(t.Context(), 2*termtest.Patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "sh", "-c", line)
	cmd.Dir = t.TempDir()
	// CI or TMUX would hide a query to the terminal.
	cmd.Env = []string{"TERM=xterm-256color", "PATH=" + tools + ":" + os.Getenv("PATH"), "PS1=ready>"}
	return cmd
}

// console is a line running on a pty that answers nothing, as its session's leader.
type console struct {
	*termtest.Terminal
	t      *testing.T
	cmd    *exec.Cmd
	master *os.File
	before *term.State
}

func onTerminal(t *testing.T, size pty.Winsize, line string) *console {
	master, tty, err := pty.Open()
	if err != nil {
		t.Skip("needs a pty:", err)
	}
	t.Cleanup(func() { _, _ = tty.Close(), master.Close() })
	ok(t, pty.Setsize(master, &size))
	c := &console{Terminal: termtest.New(t, 80, 24, master), t: t, cmd: shell(t, line), master: master}
	c.before = c.modes()
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr = tty, tty, tty
	c.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	ok(t, c.cmd.Start())
	c.Follow(master)
	return c
}

var usualSize = pty.Winsize{Cols: 80, Rows: 24}

const small = " --rows 4 --cols 4 --subcarriers 32 --samples 12"

func (c *console) modes() *term.State {
	state, err := term.GetState(c.master.Fd())
	ok(c.t, err)
	return state
}

// waitExplorer shows that the explorer has the screen, and takes a key that no enter follows.
func (c *console) waitExplorer() {
	c.t.Helper()
	c.WaitUntil("the explorer", func(screen string) bool { return c.AltScreen() && strings.Contains(screen, "NMSE") })
	eventually(c.t, "raw mode", func() bool { return !reflect.DeepEqual(c.modes(), c.before) })
	c.Send("?")
	c.WaitFor("Help")
	c.Send("?")
	c.WaitGone("Help")
}

// waitEnd checks that the line succeeds and leaves the terminal as it was.
func (c *console) waitEnd() {
	c.t.Helper()
	if err := c.cmd.Wait(); err != nil {
		c.t.Errorf("it ended with %v:\n%s", err, c.Screen())
	}
	c.WaitUntil("the main screen", func(string) bool { return !c.AltScreen() })
	if after := c.modes(); !reflect.DeepEqual(c.before, after) {
		c.t.Errorf("the tty's modes were %v and are %v", c.before, after)
	}
	if strings.Contains(c.Raw(), "\x1b]11;") {
		c.t.Error("it asked for the background colour, which stalls on a silent terminal")
	}
}

func TestVersionOnASilentTerminal(t *testing.T) {
	c := onTerminal(t, usualSize, "exec mdmp --version")
	c.WaitFor("mdmp version")
	c.waitEnd()
}

func TestEveryWayOutRestoresTheTerminal(t *testing.T) {
	for name, key := range map[string]string{"q": "q", "ctrl+c": termtest.CtrlC, "SIGTERM": ""} {
		t.Run(name, func(t *testing.T) {
			c := onTerminal(t, usualSize, "exec mdmp"+small)
			c.waitExplorer()
			if key != "" {
				c.Send(key)
			} else {
				ok(t, c.cmd.Process.Signal(syscall.SIGTERM))
			}
			c.waitEnd()
		})
	}
}

func TestTerminalWithNoSize(t *testing.T) {
	c := onTerminal(t, pty.Winsize{}, "exec mdmp"+small)
	c.waitExplorer()
	c.WaitUntil("80×24", func(screen string) bool {
		rows := strings.Split(screen, "\n")
		return len([]rune(rows[1])) == 80 && strings.Contains(rows[23], "quit")
	})
	c.Send("q")
	c.waitEnd()
}

const ctrlZ = "\x1a"

func TestSuspendWithNoShellToResume(t *testing.T) {
	for _, line := range []string{"exec mdmp" + small, "mdmp" + small + "; true"} {
		c := onTerminal(t, usualSize, line)
		c.waitExplorer()
		c.Send(ctrlZ)
		ok(t, c.cmd.Process.Signal(syscall.SIGTSTP))
		c.waitExplorer()
		c.Send("q")
		c.waitEnd()
	}
}

func TestSuspendUnderAShell(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("needs bash")
	}
	c := onTerminal(t, usualSize, "PS1='ready>' exec bash --norc --noediting -i")
	c.WaitFor("ready>")
	c.Send(`sh -c 'echo pid $$; exec mdmp` + small + "'\n")
	c.waitExplorer()
	pid, err := strconv.Atoi(regexp.MustCompile(`pid (\d+)`).FindStringSubmatch(c.Raw())[1])
	ok(t, err)
	stops := 0
	stopBy := func(signal syscall.Signal) {
		t.Helper()
		stops = strings.Count(c.Raw(), "Stopped")
		if signal == 0 {
			c.Send(ctrlZ)
		} else {
			ok(t, syscall.Kill(pid, signal))
		}
		eventually(t, "the stop", func() bool { return strings.Count(c.Raw(), "Stopped") > stops })
		if signal != syscall.SIGSTOP && c.AltScreen() {
			t.Errorf("signal %d left the shell on the alternate screen", signal)
		}
	}
	for _, signal := range []syscall.Signal{0, syscall.SIGTSTP, syscall.SIGSTOP, 0} {
		stopBy(signal)
		entries := strings.Count(c.Raw(), "\x1b[?1049h")
		c.Send("fg\n")
		eventually(t, "a new screen", func() bool { return strings.Count(c.Raw(), "\x1b[?1049h") > entries })
		c.waitExplorer()
	}
	stopBy(0)
	c.Send("kill %1\n")
	eventually(t, "the stopped job to end", func() bool { return syscall.Kill(pid, 0) != nil })
	c.Send("exit 0\n")
	c.waitEnd()
}

func TestPresenterKeepsTheLogOffTheScreen(t *testing.T) {
	c := onTerminal(t, usualSize, "exec mdmp serve --present --listen 127.0.0.1:0 --host-key key"+small)
	c.waitExplorer()
	address := "127.0.0.1:" + regexp.MustCompile(`ssh -p (\d+) 127.0.0.1`).FindStringSubmatch(c.WaitFor("ssh -p"))[1]
	checkKey := func(_ string, _ net.Addr, key ssh.PublicKey) error {
		c.WaitFor(ssh.FingerprintSHA256(key))
		return nil
	}
	client, err := ssh.Dial("tcp", address, &ssh.ClientConfig{User: "ada", HostKeyCallback: checkKey})
	ok(t, err)
	session, err := client.NewSession()
	ok(t, err)
	_, err = session.StdinPipe() // or the session would end with its input
	ok(t, errors.Join(err, session.RequestPty("xterm", 24, 80, nil), session.Shell()))
	c.WaitFor("1 following")
	c.Send("q")
	c.WaitFor("end the class for 1 visitor?")
	if strings.Contains(c.Raw(), "msg=joined") {
		t.Error("the log was written over the explorer")
	}
	c.Send("y")
	ok(t, errors.Join(session.Wait(), client.Close()))
	c.waitEnd()
	c.WaitFor("msg=joined")
}

func TestExplorersKeysSpareTheInputs(t *testing.T) {
	const prepare = `mdmp lessons stale >l.toml; echo 'path_file = "rays.csv"' >s.toml; ln -s rays.csv link.csv
		printf 'power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n0,0,0,9,5,9,0' >rays.csv`
	c := onTerminal(t, usualSize, prepare+"; exec mdmp --preset s.toml --lesson l.toml"+small)
	c.WaitFor("next step")
	c.Send("1") // the lesson opens on text alone
	c.waitExplorer()
	for _, keys := range []string{"ss.toml", "sl.toml", "s./rays.csv", "erays.csv", "elink.csv"} {
		c.Send(keys, termtest.Enter)
		c.WaitFor(keys[1:], "never overwrites")
		c.Send("j")
		c.WaitGone("never overwrites")
	}
	c.Send("q")
	c.waitEnd()
}

func TestIgnoredSignalsStayIgnored(t *testing.T) {
	cmd := shell(t, "trap '' HUP INT; exec mdmp sweep --vary seed=1:100000 >rows"+small)
	ok(t, cmd.Start())
	size := func() int64 {
		info, err := os.Stat(filepath.Join(cmd.Dir, "rows"))
		if err != nil {
			return 0
		}
		return info.Size()
	}
	eventually(t, "the first row", func() bool { return size() > 0 })
	ok(t, cmd.Process.Signal(syscall.SIGHUP))
	ok(t, cmd.Process.Signal(syscall.SIGINT))
	atSignal := size()
	eventually(t, "a hundred more rows", func() bool { return size() > atSignal+20_000 })
	ok(t, cmd.Process.Signal(syscall.SIGTERM))
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("SIGTERM gave %v", err)
	}
}

func TestInterruptedWriteLeavesTheOldFiles(t *testing.T) {
	for signals := 1; signals <= 2; signals++ {
		cmd := shell(t, "echo old >h.npy; mkfifo h.grid.npz; exec mdmp gen -o h.npy"+small)
		ok(t, cmd.Start())
		// The pipe, which nobody reads, holds the write up once the tensor's draft is complete.
		eventually(t, "the draft", func() bool {
			drafts, _ := filepath.Glob(filepath.Join(cmd.Dir, ".*.tmp"))
			if len(drafts) == 0 {
				return false
			}
			info, err := os.Stat(drafts[0])
			return err == nil && info.Size() > 0
		})
		for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGHUP}[:signals] {
			_ = cmd.Process.Signal(signal) // the first may have ended it
		}
		_ = cmd.Wait()
		files, _ := os.ReadDir(cmd.Dir)
		content, _ := os.ReadFile(filepath.Join(cmd.Dir, "h.npy"))
		if code := cmd.ProcessState.ExitCode(); code != 130 || len(files) != 2 || string(content) != "old\n" {
			t.Errorf("%d signals: exit %d, files %v, content %.20q", signals, code, files, content)
		}
	}
}

func TestScenarioPastTheProcessLimit(t *testing.T) {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Skip("needs Linux")
	}
	sizeKiB, err := strconv.Atoi(regexp.MustCompile(`VmSize:\s*(\d+)`).FindStringSubmatch(string(status))[1])
	ok(t, err)
	const roomKiB = 400 << 10
	for command, what := range map[string]string{
		"gen -o h.npz --subcarriers 4096 --samples 256":           "CSI",
		"run --rows 16 --cols 16 --subcarriers 16000 --samples 2": "MDMP on this scenario's CSI", // the CSI fits, but not its pencils
	} {
		cmd := shell(t, fmt.Sprintf("ulimit -v %d; exec mdmp %s", sizeKiB+roomKiB, command))
		said, _ := cmd.CombinedOutput()
		wanted := regexp.MustCompile(`^mdmp: .*` + what + ` needs \d+ MiB of memory, but ulimit -v leaves \d+ MiB\n$`)
		if cmd.ProcessState.ExitCode() != 2 || !wanted.Match(said) {
			t.Errorf("%s: exit %d: %.300s", command, cmd.ProcessState.ExitCode(), said)
		}
	}
}
