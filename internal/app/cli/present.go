package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/app/sshserver"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// present serves for as long as the presenter's explorer runs.
func present(ctx context.Context, server *sshserver.Server, listener *net.TCPListener, out *os.File) error {
	ctx, endClass := context.WithCancel(ctx)
	defer endClass()
	presenter, err := server.Present(ctx, screen.NewRenderer(out), joinCommand(listener))
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	served := make(chan error, 1)
	go func() {
		defer endClass()
		served <- server.Serve(ctx, listener)
	}()
	err = runFullScreen(ctx, presenter, out)
	endClass()
	return failed(errors.Join(err, <-served))
}

// heldLog keeps the latest lines of a log back while the explorer has the screen. It is safe for concurrent use.
type heldLog struct {
	mu      sync.Mutex
	lines   []string
	dropped int
}

// mostHeldLines has room for a full class to come and go several times.
const mostHeldLines = 2000

// Write takes one line, as a slog handler gives it.
func (l *heldLog) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.lines) == mostHeldLines {
		l.lines = l.lines[1:]
		l.dropped++
	}
	l.lines = append(l.lines, string(line))
	return len(line), nil
}

func (l *heldLog) release(out io.Writer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.dropped > 0 {
		fmt.Fprintf(out, "mdmp: the log's first %d lines are left out; 2>FILE keeps them all.\n", l.dropped)
	}
	for _, line := range l.lines {
		fmt.Fprint(out, line)
	}
}
