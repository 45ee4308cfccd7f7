package sshserver

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode"

	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

func TestVisitorExploresAndQuits(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	v := c.join()
	if !v.AltScreen() {
		t.Error("not on the alternate screen")
	}
	v.answers()
	v.Send("q")
	v.waitEnd(0, "")
	c.waitLog("msg=joined user=ada")
	c.waitLog("msg=left user=ada")
}

// waitSize waits for a frame that is exactly this large.
func (v *visitor) waitSize(width, height int) {
	v.t.Helper()
	v.WaitUntil("a frame of the window's size", func(screen string) bool {
		rows := strings.Split(screen, "\n")
		return len([]rune(rows[1])) == width && strings.HasSuffix(rows[height-1], "quit")
	})
}

func TestSizeAndColoursFollowEachClient(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	rich := c.prepare(must(c.dial("rich")), 130, 45).run("xterm-256color", 120, 40, "")
	basic := c.prepare(must(c.dial("basic")), 130, 45).run("xterm", 90, 30, "")
	plain := c.prepare(must(c.dial("plain")), 130, 45)
	ok(t, plain.session.Setenv("NO_COLOR", "1"))
	plain.run("xterm-256color", 80, 24, "")
	rich.waitSize(120, 40)
	basic.waitSize(90, 30)
	plain.waitSize(80, 24)
	colour := regexp.MustCompile(`\x1b\[(\d+;)*[39][0-8][;m]`)
	for v, want := range map[*visitor][2]bool{rich: {true, true}, basic: {true, false}, plain: {false, false}} {
		v.WaitFor("\nNMSE ")
		v.Send(termtest.Enter, "12") // the prompt has styles of its own
		v.WaitFor("Type ")
		if got := [2]bool{colour.MatchString(v.Raw()), strings.Contains(v.Raw(), "38;5;")}; got != want {
			t.Errorf("%s: colour and 256 colours are %v, want %v", v.User(), got, want)
		}
		if strings.Contains(v.Raw(), "\x1b]11;?") || strings.Contains(v.Raw(), "\x1b[6n") {
			t.Errorf("%s: the terminal was queried", v.User())
		}
	}
}

func TestAConsoleGetsASCIIByItself(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	screen := c.prepare(must(c.dial("console")), 130, 45).run("linux", 80, 24, "").WaitFor("\nNMSE ")
	if strings.ContainsFunc(screen, func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Errorf("not ASCII:\n%s", screen)
	}
}

func TestWindows(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	v := c.prepare(must(c.dial("unsized")), 100, 30).run("xterm", 0, 0, "")
	v.waitSize(80, 24)
	ok(t, v.session.WindowChange(30, 100))
	v.waitSize(100, 30)
	ok(t, v.session.WindowChange(10, 60))
	v.WaitFor("this window is 60×10")

	v = c.prepare(must(c.dial("huge")), 100, 30).run("xterm", 65535, 65535, "")
	v.WaitUntil("the limit to be named", func(string) bool { return strings.Contains(v.Raw(), "mdmp draws in at most") })
	ok(t, v.session.WindowChange(24, 80))
	v.WaitFor("mdmp small")

	v = c.prepare(must(c.dial("early")), 100, 30)
	ok(t, v.session.RequestPty("xterm", 24, 80, nil))
	for width := 90; width <= 95; width++ {
		ok(t, v.session.WindowChange(26, width))
	}
	ok(t, v.session.Shell())
	v.waitSize(95, 26)
}

func TestCommandNamesWhereToStart(t *testing.T) {
	t.Parallel()
	own := must(lesson.Parse("[[step]]\nset = { subcarriers = 16 }\ntext = 'Welcome, class.'\nask = 'Turn.'\nknob = 'snr'", "mine"))
	c := newClass(t, func(c *Config) { c.Explorer.Lessons, c.Explorer.Lesson = []lesson.Lesson{own}, "mine" }).start()
	c.visit("").WaitFor("Welcome, class.")
	c.visit("stale").WaitFor("Why CSI goes stale", "step 1 of")
	c.visit("sparse").WaitFor("mdmp sparse", "▸1 Overview")
	screen := c.visit("ascii light MINE").WaitFor("Welcome, class.", "\nNMSE ")
	if strings.ContainsFunc(screen, func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Errorf("not ASCII:\n%s", screen)
	}
}

func TestOtherCommandsAreRefusedAndEscaped(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	folder := t.TempDir()
	file := filepath.Join(folder, "scenario.toml")
	ok(t, os.WriteFile(file, []byte("paths = 2"), 0o600))
	said := ""
	for _, command := range []string{file, "../../experiment/lesson/testdata/format1.toml", "touch " + filepath.Join(folder, "made"), "sparse;id", "\x1b[2J\a\u009b\xff", strings.Repeat("x", 20_000)} {
		v := c.prepare(must(c.dial("eve\x1b[31m\nforged")), 80, 24).run("xterm", 80, 24, command)
		v.waitEnd(1, "there is no preset")
		if said += v.stderr.String(); v.Raw() != "" || len(v.stderr.String()) > 1000 {
			t.Errorf("%.40q showed %q and %q", command, v.Raw(), v.stderr.String())
		}
	}
	said = strings.ReplaceAll(said, "\r\n", "\n") + c.log.String()
	if strings.ContainsFunc(said, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) || strings.Contains(said, "\nforged") || !strings.Contains(said, `\x1b[2J`) {
		t.Errorf("not escaped: %q", said)
	}
	if len(must(os.ReadDir(folder))) != 1 {
		t.Error("a command ran")
	}
}

func TestNoTerminal(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	v := c.prepare(must(c.dial("ada")), 80, 24)
	ok(t, v.session.Shell())
	v.waitEnd(1, "connect with ssh -t")
}

func TestNothingButTheExplorer(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	target := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = target.Close() }()
	from := must(c.dial("eve"))
	if _, err := from.Dial("tcp", target.Addr().String()); err == nil {
		t.Error("local forwarding works")
	}
	ok(t, target.Close()) // so that only a refusal can keep the server off its port
	if _, err := from.Listen("tcp", target.Addr().String()); err == nil {
		t.Error("remote forwarding works")
	}
	v := c.prepare(from, 100, 30)
	if v.session.RequestSubsystem("sftp") == nil {
		t.Error("sftp works")
	}
	for _, request := range []string{"auth-agent-req@openssh.com", "x11-req", "break", "signal"} {
		if must(v.session.SendRequest(request, true, nil)) {
			t.Errorf("%s is granted", request)
		}
	}
	if v.session.Setenv("LONG", strings.Repeat("x", 2000)) == nil {
		t.Error("a long variable is kept")
	}
	if _, err := from.NewSession(); err == nil || !strings.Contains(err.Error(), "one explorer") {
		t.Errorf("a second session gave %v", err)
	}
	v.run("xterm", 100, 30, "").WaitFor("\nNMSE ")
	if must(v.session.SendRequest("exec", true, gossh.Marshal(struct{ Command string }{"paper"}))) {
		t.Error("a second command is granted")
	}
	v.answers()
}

func TestKeysDoNotReachTheServersMachine(t *testing.T) {
	// The clipboard is read through one of these programs.
	tools, folder := t.TempDir(), t.TempDir()
	if runtime.GOOS != "windows" {
		for _, name := range []string{"xclip", "xsel", "wl-paste", "pbpaste"} {
			ok(t, os.WriteFile(filepath.Join(tools, name), []byte("#!/bin/sh\necho 7777 >read\necho 7777\n"), 0o700))
		}
		t.Setenv("PATH", tools)
	}
	t.Chdir(folder)
	v := newClass(t, func(c *Config) { c.Explorer.Local = true }).start().join()
	for _, key := range []string{"s", "e"} {
		v.Send(key)
		v.WaitFor("Files cannot be written over SSH")
		v.Send("j")
		v.WaitGone("Files cannot")
	}
	v.Send("\x1a", termtest.Enter, "x", "\x16", "y") // ctrl+z, and ctrl+v in a prompt
	v.WaitFor("xy")
	v.Send(termtest.Enter)
	v.answers()
	if raw := v.Raw(); strings.Contains(raw, "\x1b[?1049l") || strings.Contains(raw, "7777") || strings.Contains(raw, "not found") {
		t.Error("the explorer was suspended, or tried the clipboard")
	}
	if files := must(os.ReadDir(folder)); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}
}
