//go:build unix

package docs_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/mdmp-explorer/mdmp/internal/app/cli"
	"github.com/mdmp-explorer/mdmp/internal/app/plainterm"
)

// inTerminal is set for the mdmp that showScreen starts.
const inTerminal = "MDMP_DOCS_IN_TERMINAL"

// TestMain acts as mdmp when it is called by that name.
func TestMain(m *testing.M) {
	plainterm.Restore()
	if filepath.Base(os.Args[0]) != "mdmp" {
		os.Exit(m.Run())
	}
	args := os.Args[1:]
	fullScreen := commandOf(args) == "" || commandOf(args) == "serve"
	if !fullScreen || os.Getenv(inTerminal) != "" {
		os.Exit(cli.Main(small(args)))
	}
	if err := showScreen(args); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// commandOf returns the command's name, or "" for the explorer.
func commandOf(args []string) string {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return ""
	}
	return args[0]
}

// small makes a command quick, and keeps it on this machine. Of two equal flags the later one counts.
func small(args []string) []string {
	command := commandOf(args)
	args = slices.Clone(args)
	if slices.Contains(args, "--external") && (command == "check" || !hasNumPy()) {
		// check always has the paper's grid, on which the example is slow. MDMP stands in for it, and its definition stays.
		standIn := strings.NewReplacer("mdmp,mine", "mdmp", "mine=", "mine=", "mine", "mdmp")
		for i := range args {
			args[i] = standIn.Replace(args[i])
		}
	}
	switch command {
	case "serve":
		return append(args, "--listen", "127.0.0.1:0", "--host-key", "host_key")
	case "figure":
		return append(args, "--users", "1", "--paths", "20", "--subcarriers", "32")
	case "run", "sweep", "tune", "gen":
		return append(args, "--subcarriers", "48")
	}
	return args
}

func hasNumPy() bool { return exec.Command("python3", "-c", "import numpy").Run() == nil }

// showScreen runs an explorer in a terminal until it has drawn a result, and then ends it.
func showScreen(args []string) error {
	explorer := exec.Command("mdmp", args...)
	explorer.Env = append(os.Environ(), inTerminal+"=1")
	terminal, err := pty.StartWithSize(explorer, &pty.Winsize{Cols: 80, Rows: 24})
	if err != nil {
		return err
	}
	defer func() { _ = terminal.Close() }()
	time.AfterFunc(time.Minute, func() { _ = explorer.Process.Kill() })

	runTime := regexp.MustCompile(`● [0-9.]+ \S?s`) // at the top right
	var shown bytes.Buffer
	for !runTime.Match(shown.Bytes()) {
		if _, err := io.CopyN(&shown, terminal, 16); err != nil {
			return errors.Join(fmt.Errorf("no result was shown:\n%s", &shown), explorer.Wait())
		}
	}
	if err := explorer.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	_, _ = io.Copy(io.Discard, terminal) // a terminal that has been closed reads as an error
	_ = explorer.Wait()                  // it exits as interrupted
	return nil
}
