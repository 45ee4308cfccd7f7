// Package work spreads a computation over the cores, lets it be cancelled, and shares the cores among users.
package work

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

type serialKey struct{}

// Serial returns a context under which For stays on the calling goroutine,
// for callers that already run one job per core.
func Serial(ctx context.Context) context.Context {
	return context.WithValue(ctx, serialKey{}, true)
}

// Check is the checkpoint that long loops call every few milliseconds. It blocks while a Pool has the job paused.
func Check(ctx context.Context) error {
	if j := jobOf(ctx); j != nil {
		j.checkpoint(ctx)
	}
	return ctx.Err()
}

// For calls body(0) … body(n−1) on all cores and returns when they are done.
// Once ctx ends it skips the rest and returns the context's error. A panic in
// body is raised again in the caller, where it can be recovered.
//
// Callers split their work by its size alone, never by the number of cores, so
// that sums are taken in the same order on every machine.
func For(ctx context.Context, n int, body func(i int)) error {
	helpers := min(n, runtime.GOMAXPROCS(0)) - 1
	if j := jobOf(ctx); helpers <= 0 || ctx.Value(serialKey{}) != nil || j != nil && !j.alone.Load() {
		for i := 0; i < n && Check(ctx) == nil; i++ {
			body(i)
		}
		return ctx.Err()
	}
	var (
		next    atomic.Int64
		pending sync.WaitGroup // counts items, so a helper that wakes late delays nobody
		failure atomic.Pointer[any]
	)
	one := func(i int) {
		defer pending.Done()
		defer func() {
			if cause := recover(); cause != nil {
				kept := cause // only a copy moves to the heap, and only after a panic
				failure.Store(&kept)
			}
		}()
		if Check(ctx) == nil {
			body(i)
		}
	}
	drain := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			one(i)
		}
	}
	pending.Add(n)
	for range helpers {
		go drain()
	}
	drain()
	pending.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
	return ctx.Err()
}

// Map is For with a result and an error per item. It returns the error of the
// first item that has one.
// The items after it may be skipped.
func Map[T any](ctx context.Context, n int, body func(i int) (T, error)) ([]T, error) {
	results, errs := make([]T, n), make([]error, n)
	var failedAt atomic.Int64 // any item that has failed; none after it can be the first
	failedAt.Store(int64(n))
	err := For(ctx, n, func(i int) {
		if int64(i) > failedAt.Load() {
			return
		}
		if results[i], errs[i] = body(i); errs[i] != nil {
			failedAt.Store(int64(i))
		}
	})
	if err != nil {
		return nil, err
	}
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

// Safely calls job and turns a panic into an error, so that one failed
// computation does not end the explorer or the server.
func Safely[T any](job func() (T, error)) (result T, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *memory.ShortError: // a refusal, and no fault of ours
			err = cause
		default:
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return job()
}

// Spread returns the contexts for a loop over that many tensors, and for the work on each. One of them is Serial.
func Spread(ctx context.Context, tensors, entriesEach int) (across, within context.Context) {
	const large = 1 << 20 // from here one tensor keeps the cores busy, and several at once would crowd the memory
	if tensors < runtime.GOMAXPROCS(0) || entriesEach >= large {
		return Serial(ctx), ctx
	}
	return ctx, Serial(ctx)
}
