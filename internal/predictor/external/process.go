package external

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// run runs a command with no input and no terminal. Neither it nor its children outlast the call.
func run(ctx context.Context, words []string, timeout time.Duration, stderr io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Stderr = stderr
	cmd.WaitDelay = 100 * time.Millisecond // for a child that is left behind with stderr open
	endRest := ownFamily(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	err := cmd.Wait()
	endRest()

	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("it passed the time limit of %s, which --external-timeout sets", timeout)
	}
	return fmt.Errorf("it ended with %w", err)
}

// tail keeps the end of what is written to it.
type tail struct {
	end []byte
	cut bool
}

// tailBytes holds the last few lines of a Python traceback. Many more would bury the cause on a screen.
const tailBytes = 400

func (t *tail) Write(written []byte) (int, error) {
	t.end = append(t.end, written...)
	if excess := len(t.end) - tailBytes; excess > 0 {
		t.end = t.end[:copy(t.end, t.end[excess:])]
		t.cut = true
	}
	return len(written), nil
}

// appendTo adds the tail to an error, as one harmless line.
func (t *tail) appendTo(err error) error {
	words := strings.Fields(strings.ToValidUTF8(string(t.end), ""))
	if err == nil || len(words) == 0 {
		return err
	}
	line := text.Printable(strings.Join(words, " "))
	if t.cut {
		line = "…" + line
	}
	return fmt.Errorf("%w; its stderr ends: %s", err, line)
}
