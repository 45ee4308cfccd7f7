package job

import (
	"context"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Task is background work for the newest key. Requests are numbered: work for an older key is cancelled, and
// what it still delivers is dropped.
type Task[K comparable, V any] struct {
	Key     K
	request int // 0 before the first
	cancel  context.CancelFunc
	Status[V]
}

// Status is how far a task has come.
type Status[V any] struct {
	Value V // the latest progress, or the result
	Err   error
	Done  bool
}

// progressGap spaces out the redraws that progress causes. Work that is quicker shows only its result.
const progressGap = 80 * time.Millisecond

// Ensure starts body unless it is running, or has run, for this key, and reports whether it did.
// body runs on a goroutine of its own, and may report progress from any.
func (t *Task[K, V]) Ensure(loop *Loop, key K, body func(ctx context.Context, report func(V)) (V, error)) bool {
	if t.cancel != nil && key == t.Key {
		return false
	}
	t.Abandon()
	ctx, cancel := context.WithCancel(loop.Context)
	t.cancel = cancel
	t.Key = key
	body = shared(ctx, loop.Sharing, key, body)
	t.Status = sharedStatus[K, V](loop.Sharing, key)
	f := &feed[V]{changed: make(chan struct{}, 1), finished: make(chan struct{})}
	go func() {
		f.finish(work.Safely(func() (V, error) { return body(ctx, f.report) }))
	}()
	t.listen(loop, f)
	return true
}

// Abandon cancels the work and forgets what it gave.
func (t *Task[K, V]) Abandon() {
	if t.cancel != nil {
		t.cancel()
	}
	*t = Task[K, V]{request: t.request + 1}
}

// Running reports whether work is under way.
func (t *Task[K, V]) Running() bool { return t.cancel != nil && !t.Done }

// Rest cancels work that is unfinished, and keeps a finished result.
func (t *Task[K, V]) Rest() {
	if t.Running() {
		t.Abandon()
	}
}

// listen takes in the work's result when it comes, or its progress after a gap.
func (t *Task[K, V]) listen(loop *Loop, f *feed[V]) {
	request := t.request
	loop.Later(func() tea.Msg {
		f.wait(progressGap)
		return Event(func() {
			if request != t.request {
				return
			}
			t.Status = f.read()
			if !t.Done {
				t.listen(loop, f)
			}
		})
	})
}

// feed holds the newest value of running work, so that the work never waits for the screen.
type feed[V any] struct {
	changed, finished chan struct{}

	mu     sync.Mutex
	latest Status[V]
}

func (f *feed[V]) report(value V) {
	f.write(Status[V]{Value: value})
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

func (f *feed[V]) finish(value V, err error) {
	f.write(Status[V]{Value: value, Err: err, Done: true})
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

func (f *feed[V]) write(latest Status[V]) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.latest = latest
}

func (f *feed[V]) read() Status[V] {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest
}
