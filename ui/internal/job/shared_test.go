package job

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestClassComputesOncePerKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tasks := NewShared()
		var runs, cancelled atomic.Int32
		finish := make(chan struct{})
		body := func(ctx context.Context, report func(string)) (string, error) {
			runs.Add(1)
			report("half")
			select {
			case <-finish:
			case <-ctx.Done():
				cancelled.Add(1)
			}
			return "whole", nil
		}
		// ask returns all that a member is told.
		ask := func(ctx context.Context, offers bool, key int) chan string {
			told := make(chan string, 2)
			run := shared(ctx, Sharing{Tasks: tasks, Offers: offers}, key, body)
			go func() {
				value, _ := run(ctx, func(progress string) { told <- progress })
				told <- value
			}()
			synctest.Wait()
			return told
		}
		presenter, moveOn := context.WithCancel(t.Context())
		followers, leave := context.WithCancel(t.Context())
		ask(presenter, true, 1)
		ask(presenter, true, 2)
		mirror := ask(followers, true, 1)
		moveOn()
		synctest.Wait()
		if cancelled.Load() != 1 {
			t.Errorf("%d runs were cancelled, but only one has lost all who asked", cancelled.Load())
		}
		close(finish)
		for _, told := range []chan string{mirror, ask(followers, false, 1)} {
			if got := <-told + " " + <-told; got != "half whole" || runs.Load() != 2 {
				t.Errorf("told %q after %d runs", got, runs.Load())
			}
		}
		// The presenter never waits for work that a visitor began.
		ask(followers, false, 3)
		ask(followers, true, 3)
		leave()
		synctest.Wait()
		if runs.Load() != 4 || len(tasks.byKey) != 0 {
			t.Errorf("%d runs, and %d tasks are left", runs.Load(), len(tasks.byKey))
		}
	})
}
