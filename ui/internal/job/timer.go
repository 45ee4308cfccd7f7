package job

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// Timer ticks for a view that plays. Nothing waits while it is off.
type Timer struct {
	cancel context.CancelFunc // nil unless a tick is on its way
}

// Run is called after every message. While playing, tick is called once in each gap, on Bubble Tea's goroutine.
func (t *Timer) Run(loop *Loop, playing bool, gap time.Duration, tick func()) {
	if !playing {
		t.stop()
		return
	}
	if t.cancel != nil {
		return
	}
	ctx, cancel := context.WithCancel(loop.Context)
	t.cancel = cancel
	loop.Later(func() tea.Msg {
		if Pause(ctx, gap) != nil {
			return nil
		}
		return Event(func() {
			if ctx.Err() == nil {
				t.stop()
				tick()
			}
		})
	})
}

func (t *Timer) stop() {
	if t.cancel != nil {
		t.cancel()
		t.cancel = nil
	}
}

// Pause waits that long, or returns the context's error if that ends first.
func Pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
