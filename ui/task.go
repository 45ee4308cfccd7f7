package ui

import (
	"context"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// task is background work for the newest key. Requests are numbered: work for an older key is cancelled, and
// what it still delivers is dropped.
type task[K comparable, V any] struct {
	key     K
	request int // 0 before the first
	cancel  context.CancelFunc
	status[V]
}

// status is how far a task has come.
type status[V any] struct {
	value V // the latest progress, or the result
	err   error
	done  bool
}

// progressGap spaces out the redraws that progress causes. Work that is quicker shows only its result.
const progressGap = 80 * time.Millisecond

// ensure starts body unless it is running, or has run, for this key, and reports whether it did.
// body runs on a goroutine of its own, and may report progress from any.
func (t *task[K, V]) ensure(s *session, key K, body func(ctx context.Context, report func(V)) (V, error)) bool {
	if t.cancel != nil && key == t.key {
		return false
	}
	t.abandon()
	ctx, cancel := context.WithCancel(s.ctx)
	t.cancel = cancel
	t.key = key
	body = shared(ctx, s.class, key, body)
	t.status = sharedStatus[K, V](s.class, key)
	f := &feed[V]{changed: make(chan struct{}, 1), finished: make(chan struct{})}
	go func() {
		f.finish(work.Safely(func() (V, error) { return body(ctx, f.report) }))
	}()
	t.listen(s, f)
	return true
}

// abandon cancels the work and forgets what it gave.
func (t *task[K, V]) abandon() {
	if t.cancel != nil {
		t.cancel()
	}
	*t = task[K, V]{request: t.request + 1}
}

func (t *task[K, V]) running() bool { return t.cancel != nil && !t.done }

// rest cancels work that is unfinished, and keeps a finished result.
func (t *task[K, V]) rest() {
	if t.running() {
		t.abandon()
	}
}

// listen takes in the work's result when it comes, or its progress after a gap.
func (t *task[K, V]) listen(s *session, f *feed[V]) {
	request := t.request
	s.later(func() tea.Msg {
		f.wait(progressGap)
		return event(func() {
			if request != t.request {
				return
			}
			t.status = f.read()
			if !t.done {
				t.listen(s, f)
			}
		})
	})
}

// feed holds the newest value of running work, so that the work never waits for the screen.
type feed[V any] struct {
	changed, finished chan struct{}

	mu     sync.Mutex
	latest status[V]
}

func (f *feed[V]) report(value V) {
	f.write(status[V]{value: value})
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

func (f *feed[V]) finish(value V, err error) {
	f.write(status[V]{value: value, err: err, done: true})
	close(f.finished)
}

func (f *feed[V]) wait(gap time.Duration) {
	select {
	case <-f.finished:
		return
	case <-time.After(gap):
	}
	select {
	case <-f.finished:
	case <-f.changed:
	}
}

func (f *feed[V]) write(latest status[V]) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.latest = latest
}

func (f *feed[V]) read() status[V] {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest
}
