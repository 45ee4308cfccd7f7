package ui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// timer ticks for a view that plays. Nothing waits while it is off.
type timer struct {
	cancel context.CancelFunc // nil unless a tick is on its way
}

// run is called from a view's update. While playing, tick is called once in each gap, on Bubble Tea's goroutine.
// A follower's timer is always off, since the moment that it shows comes with the view's choices.
func (t *timer) run(s *session, playing bool, gap time.Duration, tick func()) {
	if !playing || s.following {
		t.stop()
		return
	}
	if t.cancel != nil {
		return
	}
	ctx, cancel := context.WithCancel(s.ctx)
	t.cancel = cancel
	s.later(func() tea.Msg {
		if pause(ctx, gap) != nil {
			return nil
		}
		return event(func() {
			if ctx.Err() == nil {
				t.stop()
				tick()
			}
		})
	})
}

func (t *timer) stop() {
	if t.cancel != nil {
		t.cancel()
		t.cancel = nil
	}
}

// pause waits that long, or returns the context's error if that ends first.
func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
