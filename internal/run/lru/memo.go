package lru

import (
	"context"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Memo is a Cache that computes what it lacks, once for all who ask at the same time.
type Memo[K comparable, V any] struct {
	cache   *Cache[K, V]
	mu      sync.Mutex
	running map[K]computation
}

// computation is a value that one caller is computing.
type computation struct {
	leader context.Context
	done   chan struct{}
}

// NewMemo returns a Memo that holds at most the given weight, or else only its newest value.
func NewMemo[K comparable, V any](weight int) *Memo[K, V] {
	return &Memo[K, V]{cache: New[K, V](weight), running: map[K]computation{}}
}

// Do returns the value for key, calling compute for it and its weight if need be. A
// failure is not kept: if the caller who computes is cancelled, one who waits takes over.
func (m *Memo[K, V]) Do(ctx context.Context, key K, compute func() (V, int, error)) (V, error) {
	for {
		m.mu.Lock()
		value, found := m.cache.Get(key)
		other, busy := m.running[key]
		if !found && !busy {
			m.running[key] = computation{leader: ctx, done: make(chan struct{})}
		}
		m.mu.Unlock()
		switch {
		case found:
			return value, nil
		case !busy:
			return m.lead(key, compute)
		}
		work.WaitFor(ctx, other.leader, other.done)
		if err := work.Check(ctx); err != nil {
			return value, err
		}
	}
}

func (m *Memo[K, V]) lead(key K, compute func() (V, int, error)) (V, error) {
	defer func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		close(m.running[key].done)
		delete(m.running, key)
	}()
	value, weight, err := compute()
	if err == nil {
		m.cache.Put(key, value, weight)
	}
	return value, err
}
