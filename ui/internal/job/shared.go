package job

import (
	"context"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Shared is the background work of a class. Explorers that ask for the same get it from one computation.
type Shared struct {
	mu sync.Mutex
	// byKey holds a *sharedTask[V] under a sharedKey[K, V].
	byKey map[any]any
}

// NewShared returns a class's work, with nothing under way.
func NewShared() *Shared { return &Shared{byKey: map[any]any{}} }

// Sharing is an explorer's part in a class's work. It is zero for one that is in no class.
type Sharing struct {
	Tasks *Shared
	// Offers is false for a visitor, who may join the class's work but must not decide how it is done.
	Offers bool
}

// sharedKey keeps apart the tasks whose keys are equal but whose results are of different kinds.
type sharedKey[K comparable, V any] struct{ key K }

// sharedTask runs, or keeps its result, for as long as any explorer holds it. The lock of Shared guards it.
type sharedTask[V any] struct {
	cancel   context.CancelFunc
	holders  map[*func(V)]bool // each one's way to report progress
	progress *V
	finished chan struct{}
	value    V
	err      error
}

// shared returns a body that takes its progress and result from the class's computation for the key,
// which it holds until ctx ends. Where there is none and the member may not start one, it returns body itself.
func shared[K comparable, V any](
	ctx context.Context, m Sharing, key K, body func(context.Context, func(V)) (V, error),
) func(context.Context, func(V)) (V, error) {
	tasks := m.Tasks
	if tasks == nil {
		return body
	}
	id := sharedKey[K, V]{key}
	tasks.mu.Lock()
	defer tasks.mu.Unlock()
	t, found := tasks.byKey[id].(*sharedTask[V])
	if !found && !m.Offers {
		return body
	}
	if !found {
		t = startSharedTask(ctx, &tasks.mu, body)
		tasks.byKey[id] = t
	}
	holder := new(func(V))
	t.holders[holder] = true
	context.AfterFunc(ctx, func() {
		tasks.mu.Lock()
		defer tasks.mu.Unlock()
		delete(t.holders, holder)
		if len(t.holders) == 0 {
			t.cancel()
			delete(tasks.byKey, id)
		}
	})
	return func(ctx context.Context, report func(V)) (V, error) {
		tasks.mu.Lock()
		*holder = report
		if t.progress != nil {
			report(*t.progress)
		}
		tasks.mu.Unlock()
		return t.wait(ctx)
	}
}

// sharedStatus gives a visitor a result that the class already has, with no wait.
// A follower's explorer wakes only for a key, which must find what the follower's screen shows.
func sharedStatus[K comparable, V any](m Sharing, key K) Status[V] {
	if m.Tasks == nil || m.Offers {
		return Status[V]{}
	}
	m.Tasks.mu.Lock()
	defer m.Tasks.mu.Unlock()
	t, found := m.Tasks.byKey[sharedKey[K, V]{key}].(*sharedTask[V])
	if !found {
		return Status[V]{}
	}
	select {
	case <-t.finished:
		return Status[V]{Value: t.value, Err: t.err, Done: true}
	default:
		return Status[V]{}
	}
}

func startSharedTask[V any](
	starter context.Context, mu *sync.Mutex, body func(context.Context, func(V)) (V, error),
) *sharedTask[V] {
	ctx, cancel := context.WithCancel(context.WithoutCancel(starter))
	t := &sharedTask[V]{cancel: cancel, holders: map[*func(V)]bool{}, finished: make(chan struct{})}
	reportToAll := func(progress V) {
		mu.Lock()
		defer mu.Unlock()
		t.progress = &progress
		for holder := range t.holders {
			if report := *holder; report != nil {
				report(progress)
			}
		}
	}
	go func() {
		defer close(t.finished)
		t.value, t.err = work.Safely(func() (V, error) { return body(ctx, reportToAll) })
	}()
	return t
}

func (t *sharedTask[V]) wait(ctx context.Context) (value V, err error) {
	select {
	case <-t.finished:
		return t.value, t.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}
