package ui

import (
	"context"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// task is background work for the newest key. Work for an older key is cancelled, and its results are dropped.
type task[K comparable, V any] struct {
	key     K
	request int // 0 before the first
	cancel  context.CancelFunc

	value V // the latest progress, or the result
	err   error
	done  bool
}

// progressGap spaces out the redraws that progress causes.
const progressGap = 80 * time.Millisecond

// ensure starts body unless it is running, or has run, for this key. body may report progress from any goroutine.
func (t *task[K, V]) ensure(ctx context.Context, key K, body func(ctx context.Context, report func(V)) (V, error)) tea.Cmd {
	if t.cancel != nil && key == t.key {
		return nil
	}
	t.abandon()
	ctx, t.cancel = context.WithCancel(ctx)
	t.key = key
	feed := &feed[V]{changed: make(chan struct{}, 1), finished: make(chan struct{})}
	go func() {
		defer close(feed.finished)
		value, err := work.Safely(func() (V, error) { return body(ctx, feed.report) })
		feed.mu.Lock()
		defer feed.mu.Unlock()
		feed.value, feed.err, feed.done = value, err, true
	}()
	return t.listen(feed, t.request, 0)
}

// abandon cancels the work and forgets what it gave.
func (t *task[K, V]) abandon() {
	if t.cancel != nil {
		t.cancel()
	}
	*t = task[K, V]{request: t.request + 1}
}

// rest cancels work that is unfinished, and keeps a finished result.
func (t *task[K, V]) rest() {
	if t.cancel != nil && !t.done {
		t.abandon()
	}
}

func (t *task[K, V]) listen(f *feed[V], request int, gap time.Duration) tea.Cmd {
	return func() tea.Msg {
		select {
		case <-f.finished:
		case <-time.After(gap):
			select {
			case <-f.finished:
			case <-f.changed:
			}
		}
		return event(func(*app) tea.Cmd {
			if request != t.request {
				return nil
			}
			f.mu.Lock()
			defer f.mu.Unlock()
			if t.value, t.err, t.done = f.value, f.err, f.done; t.done {
				return nil
			}
			return t.listen(f, request, progressGap)
		})
	}
}

// feed holds the newest value of running work, so that the work never waits for the screen.
type feed[V any] struct {
	changed, finished chan struct{}

	mu    sync.Mutex
	value V
	err   error
	done  bool
}

func (f *feed[V]) report(value V) {
	f.mu.Lock()
	f.value = value
	f.mu.Unlock()
	select {
	case f.changed <- struct{}{}:
	default:
	}
}
