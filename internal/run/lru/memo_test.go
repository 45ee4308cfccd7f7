package lru

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestMemoComputesOnceForConcurrentCallers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		memo, release := NewMemo[string, int64](10), make(chan struct{})
		var calls atomic.Int64
		ask := func() {
			if got, err := memo.Do(t.Context(), "key", func() (int64, int, error) { <-release; return calls.Add(1), 1, nil }); got != 1 || err != nil {
				t.Errorf("got the value of call %d, %v", got, err)
			}
		}
		for range 5 {
			go ask()
		}
		synctest.Wait()
		close(release)
		synctest.Wait()
		ask()
	})
}

func TestMemoFollowerTakesOverAfterCancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		memo := NewMemo[string, int](10)
		ctx, cancel := context.WithCancel(t.Context())
		for range 2 { // the leader, and a follower who leaves with it
			go func() {
				if _, err := memo.Do(ctx, "key", func() (int, int, error) { <-ctx.Done(); return 0, 0, ctx.Err() }); !errors.Is(err, context.Canceled) {
					t.Errorf("a cancelled caller got %v", err)
				}
			}()
			synctest.Wait()
		}
		go func() {
			synctest.Wait()
			cancel()
		}()
		if got, err := memo.Do(t.Context(), "key", func() (int, int, error) { return 7, 1, nil }); got != 7 || err != nil {
			t.Errorf("the follower got %d, %v", got, err)
		}
		synctest.Wait()
	})
}
