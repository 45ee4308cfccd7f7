package work

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// compute stands for that much work, which goes twice as fast while the job may use both cores.
func compute(ctx context.Context, length time.Duration, done *atomic.Int64) error {
	for time.Duration(done.Load()) < length && Check(ctx) == nil {
		time.Sleep(5 * time.Millisecond)
		done.Add(int64(5 * time.Millisecond))
		if jobOf(ctx).alone.Load() {
			done.Add(int64(5 * time.Millisecond))
		}
	}
	return nil
}

// startSlowRuns has that many users start a run of an hour each. It returns how far each has come.
func startSlowRuns(t *testing.T, pool *Pool, count int) []atomic.Int64 {
	ctx, cancel := context.WithCancel(t.Context())
	progress := make([]atomic.Int64, count)
	var jobs []<-chan error
	for i := range progress {
		jobs = append(jobs, start(pool.Join(ctx), Interactive, func(ctx context.Context) error {
			return compute(ctx, time.Hour, &progress[i])
		}))
	}
	t.Cleanup(func() {
		cancel()
		finish(t, jobs...)
	})
	return progress
}

const paperRun = 1400 * time.Millisecond // on one core

func timeOfPaperRun(t *testing.T, user context.Context, priority Priority) time.Duration {
	begun := time.Now()
	finish(t, start(user, priority, func(ctx context.Context) error { return compute(ctx, paperRun, new(atomic.Int64)) }))
	return time.Since(begun)
}

func TestSlowRunsHoldUpNobody(t *testing.T) {
	for _, headStart := range []time.Duration{500 * time.Millisecond, 3 * time.Second, 30 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			pool := NewPool(2)
			presenter, visitor := pool.Lead(t.Context()), pool.Join(t.Context())
			alone := timeOfPaperRun(t, presenter, Interactive)
			startSlowRuns(t, pool, 4)
			time.Sleep(headStart)
			if took := timeOfPaperRun(t, presenter, Interactive); took > alone*11/10 {
				t.Errorf("after %v, the presenter's run took %v, and %v alone", headStart, took, alone)
			}
			if took := timeOfPaperRun(t, visitor, Interactive); took > 4*time.Second {
				t.Errorf("after %v, a visitor's run took %v", headStart, took)
			}
			time.Sleep(4 * longRun)
			if took := timeOfPaperRun(t, presenter, Background); took > paperRun*11/10 {
				t.Errorf("after %v, the presenter's curve took %v", headStart, took)
			}
			if took := timeOfPaperRun(t, visitor, Background); took > 3*paperRun {
				t.Errorf("after %v, a visitor's curve took %v", headStart, took)
			}
		})
	}
}

func TestSlowRunsShareTheCoresEvenly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const users, length = 10, time.Minute
		progress := startSlowRuns(t, NewPool(2), users)
		time.Sleep(length)
		for i := range progress {
			if done := time.Duration(progress[i].Load()); done < 2*length/users*8/10 {
				t.Errorf("user %d has had %v", i, done)
			}
		}
	})
}

func TestABusyPresenterStarvesNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := NewPool(2)
		presenter := pool.Lead(t.Context())
		progress := startSlowRuns(t, pool, 2)
		time.Sleep(2 * longRun)
		before := progress[1].Load()
		for range 15 {
			timeOfPaperRun(t, presenter, Interactive)
		}
		if done := time.Duration(progress[1].Load() - before); done < 3*turn {
			t.Errorf("a slow run has had %v", done)
		}
	})
}

func TestFewHeavyJobsGoOnWhileMemoryIsTight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const slots = 2
		pool := NewPool(slots)
		var tight atomic.Bool
		tight.Store(true)
		pool.memoryIsTight = tight.Load
		progress := startSlowRuns(t, pool, 8)
		visitor := pool.Join(t.Context())
		held := start(visitor, Interactive, func(ctx context.Context) error { return compute(ctx, paperRun, new(atomic.Int64)) })
		time.Sleep(20 * time.Second)
		for i := range progress {
			if done := time.Duration(progress[i].Load()); (done > 2*turn) != (i <= slots) {
				t.Errorf("job %d has had %v", i, done)
			}
		}
		presenter := pool.Lead(t.Context())
		if took := timeOfPaperRun(t, presenter, Interactive); took > paperRun || !Waiting(visitor) || Waiting(presenter) {
			t.Errorf("the presenter's run took %v, and the visitor is waiting: %v", took, Waiting(visitor))
		}
		tight.Store(false)
		finish(t, held)
	})
}
