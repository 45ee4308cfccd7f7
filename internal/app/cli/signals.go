package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
)

// windDown is how long a command has to end after a signal, in case it waits for a pipe that never answers.
// With less, a sweep could lose its chart, and the server's visitors their terminals.
const windDown = 5 * time.Second

// untilSignal returns a context that ends at the first signal to stop. The second ends the process at once.
// A signal that was ignored at the start, as under nohup, stays ignored.
func untilSignal() context.Context {
	caught := make(chan os.Signal, 2)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(caught, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-caught
		cancel()
		select {
		case <-caught:
		case <-time.After(windDown):
		}
		atomicfile.Exit(exitInterrupted)
	}()
	return ctx
}
