package work

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestForVisitsEachItemOnce(t *testing.T) {
	for _, ctx := range []context.Context{t.Context(), Serial(t.Context())} {
		for _, n := range []int{0, 1, 100} {
			visits := make([]int, n)
			if err := For(ctx, n, func(i int) { visits[i]++ }); err != nil || !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("%v, %v", visits, err)
			}
		}
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var visits atomic.Int64
	if err := For(ctx, 10_000, func(int) { cancel(); visits.Add(1) }); !errors.Is(err, context.Canceled) || visits.Load() == 10_000 {
		t.Errorf("%d visits, %v", visits.Load(), err)
	}
}

func TestMapKeepsOrder(t *testing.T) {
	if got, err := Map(t.Context(), 4, func(i int) (int, error) { return i * i, nil }); err != nil || !slices.Equal(got, []int{0, 1, 4, 9}) {
		t.Errorf("%v, %v", got, err)
	}
	if _, err := Map(t.Context(), 50, func(i int) (int, error) { return 0, fmt.Errorf("item %d", i) }); err == nil || err.Error() != "item 0" {
		t.Errorf("got %v, want the first item's error", err)
	}
}

func TestPanicBecomesAnErrorAndFreesTheSlot(t *testing.T) {
	ctx := NewPool(1).Join(t.Context())
	for range 2 {
		_, err := Do(ctx, Interactive, func(ctx context.Context) (int, error) { return 0, For(ctx, 8, func(int) { panic("boom") }) })
		if err == nil || !strings.Contains(err.Error(), "boom") {
			t.Errorf("got %v", err)
		}
	}
}

// start runs a job, and returns once it is done or blocked. It needs a synctest bubble, where a deadlock fails the test.
func start(ctx context.Context, priority Priority, body func(context.Context) error) <-chan error {
	result := make(chan error, 1)
	go func() {
		_, err := Do(ctx, priority, func(ctx context.Context) (struct{}, error) { return struct{}{}, body(ctx) })
		result <- err
	}()
	synctest.Wait()
	return result
}

func finish(t *testing.T, jobs ...<-chan error) {
	t.Helper()
	for _, job := range jobs {
		if err := <-job; err != nil {
			t.Error(err)
		}
	}
}

// busyUntil stands for a computation: it keeps reaching checkpoints, on the bubble's clock, until done is closed.
func busyUntil(ctx context.Context, done <-chan struct{}) error {
	for Check(ctx) == nil {
		select {
		case <-done:
			return nil
		case <-time.After(time.Millisecond):
		}
	}
	return ctx.Err()
}

func TestInteractiveOvertakesBackground(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, checkpoint, release := NewPool(1), make(chan struct{}), make(chan struct{})
		var elapsed time.Duration
		long := start(pool.Join(t.Context()), Background, func(ctx context.Context) error {
			watch := Stopwatch(ctx)
			<-checkpoint
			err := Check(ctx)
			elapsed = watch()
			return err
		})
		time.Sleep(time.Second) // of the bubble's clock
		short := start(pool.Join(t.Context()), Interactive, func(ctx context.Context) error { return busyUntil(ctx, release) })
		close(checkpoint)
		time.Sleep(longRun - turn)
		if len(long) > 0 {
			t.Error("the background job passed its checkpoint")
		}
		close(release)
		if finish(t, short, long); elapsed != time.Second {
			t.Errorf("the stopwatch gave %v, want 1s without the pause", elapsed)
		}
	})
}

func TestAtMostSlotsRunAndAPausedJobCanBeCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, release := NewPool(2), make(chan struct{})
		var begun atomic.Int64
		body := func(context.Context) error { begun.Add(1); <-release; return nil }
		var jobs []<-chan error
		for range 5 {
			jobs = append(jobs, start(pool.Join(t.Context()), Interactive, body))
		}
		ctx, cancel := context.WithCancel(pool.Join(t.Context()))
		paused := start(ctx, Interactive, body)
		cancel()
		if err := <-paused; !errors.Is(err, context.Canceled) || begun.Load() != 2 {
			t.Errorf("%d jobs began on 2 slots; the cancelled one gave %v", begun.Load(), err)
		}
		close(release)
		finish(t, jobs...)
	})
}

func TestAJobMayWaitForOneThatItHasPaused(t *testing.T) {
	for yields, mostWait := range map[bool]time.Duration{false: blockedAfter + timeSlice, true: 0} {
		synctest.Test(t, func(t *testing.T) {
			ctx, done := NewPool(1).Join(t.Context()), make(chan struct{})
			begun := time.Now()
			waiter := start(ctx, Interactive, func(ctx context.Context) error {
				if yields {
					Yield(ctx)
				}
				<-done
				return Check(ctx)
			})
			finish(t, start(ctx, Background, func(context.Context) error { close(done); return nil }), waiter)
			if waited := time.Since(begun); waited > mostWait {
				t.Errorf("with Yield: %v, it waited %v", yields, waited)
			}
		})
	}
}

func TestAJobMayStartAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		begun := time.Now()
		finish(t, start(NewPool(1).Join(t.Context()), Interactive, func(ctx context.Context) error {
			_, err := Do(ctx, Background, func(ctx context.Context) (bool, error) { return true, Check(ctx) })
			return err
		}))
		if waited := time.Since(begun); waited > 0 {
			t.Errorf("it waited %v", waited)
		}
	})
}

// Jobs of every kind take one lock across checkpoints, for long enough to count as heavy.
func TestJobsThatShareALockAllFinish(t *testing.T) {
	for seed := range uint64(5) {
		synctest.Test(t, func(t *testing.T) {
			rng, pool, lock := rand.New(rand.NewPCG(seed, 0)), NewPool(2), make(chan struct{}, 1)
			users := []context.Context{pool.Join(t.Context()), pool.Join(t.Context()), pool.Join(t.Context())}
			var jobs []<-chan error
			for range 12 {
				holdFor := time.Duration(rng.IntN(300)) * time.Millisecond
				jobs = append(jobs, start(users[rng.IntN(3)], Priority(rng.IntN(2)), func(ctx context.Context) error {
					lock <- struct{}{}
					defer func() { <-lock }()
					for range holdFor / time.Millisecond {
						time.Sleep(time.Millisecond)
						_ = Check(ctx)
					}
					return nil
				}))
			}
			time.Sleep(10 * time.Second)
			for i, job := range jobs {
				if len(job) == 0 {
					t.Fatalf("seed %d: job %d has not finished", seed, i)
				}
			}
		})
	}
}
