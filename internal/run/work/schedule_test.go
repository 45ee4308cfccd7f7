package work

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func (p *Pool) running() (count int) {
	p.change(func() {
		for _, j := range p.jobs {
			if j.hasSlot() {
				count++
			}
		}
	})
	return count
}

func TestBackgroundLeavesACoreUnderLoad(t *testing.T) {
	for users, wantUnderLoad := range map[int]int{1: 2, 2: 1} {
		synctest.Test(t, func(t *testing.T) {
			pool := NewPool(2)
			var ctx context.Context
			for range users {
				ctx = pool.Join(t.Context())
			}
			done := make(chan struct{})
			busy := func(ctx context.Context) error { return busyUntil(ctx, done) }
			first := start(ctx, Background, busy)
			second := start(ctx, Background, busy)
			finish(t, start(ctx, Interactive, func(context.Context) error { return nil }))
			if whileDrawing := pool.running(); whileDrawing != 0 {
				t.Errorf("%d users: %d jobs ran while the result was drawn", users, whileDrawing)
			}
			time.Sleep(drawingTime)
			synctest.Wait()
			underLoad := pool.running()
			if Loaded(ctx) != (users > 1) {
				t.Errorf("%d users: Loaded is %v", users, Loaded(ctx))
			}
			time.Sleep(loadLingers + 2*timeSlice)
			if afterwards := pool.running(); underLoad != wantUnderLoad || afterwards != 2 {
				t.Errorf("%d users: %d jobs ran after a key, and %d later", users, underLoad, afterwards)
			}
			close(done)
			finish(t, first, second)
		})
	}
}

func TestFewBackgroundJobsHoldMemoryAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const slots = 2
		pool := NewPool(slots)
		var begun atomic.Int64
		done := make(chan struct{})
		var jobs []<-chan error
		for range 50 {
			jobs = append(jobs, start(pool.Join(t.Context()), Background, func(ctx context.Context) error {
				begun.Add(1)
				return busyUntil(ctx, done)
			}))
		}
		time.Sleep(2 * time.Second)
		if begun.Load() > (begunPerSlot+1)*slots {
			t.Errorf("%d jobs have begun", begun.Load())
		}
		close(done)
		finish(t, jobs...)
	})
}

// Taking turns, none would finish before its user's next key.
func TestShortJobsFinishInTheirOrderOfArrival(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const steps = 100
		pool := NewPool(1)
		var jobs []<-chan error
		for range 10 {
			jobs = append(jobs, start(pool.Join(t.Context()), Interactive, func(ctx context.Context) error {
				for i := 0; i < steps && Check(ctx) == nil; i++ {
					time.Sleep(time.Millisecond)
				}
				return nil
			}))
		}
		begun := time.Now()
		finish(t, jobs[0])
		if took := time.Since(begun); took > steps*time.Millisecond {
			t.Errorf("the first job took %v", took)
		}
		finish(t, jobs[1:]...)
	})
}

func TestAnAwaitedJobTakesTheWaitersPriority(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := NewPool(1)
		ready := make(chan struct{})
		computed := make(chan struct{})
		done := make(chan struct{})
		var leader context.Context
		background := start(pool.Join(t.Context()), Background, func(ctx context.Context) error {
			defer close(computed)
			leader = ctx
			<-ready
			return Check(ctx)
		})
		busy := start(pool.Join(t.Context()), Interactive, func(ctx context.Context) error { return busyUntil(ctx, done) })
		close(ready)
		waiter := start(pool.Join(t.Context()), Interactive, func(ctx context.Context) error {
			WaitFor(ctx, leader, computed)
			return nil
		})
		time.Sleep(time.Second)
		if len(waiter) == 0 {
			t.Error("the key waits for as long as there is other interactive work")
		}
		close(done)
		finish(t, background, busy, waiter)
	})
}
