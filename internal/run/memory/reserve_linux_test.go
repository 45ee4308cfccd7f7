package memory

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
)

func TestJobsThatDoNotFitTogetherTakeTurns(t *testing.T) {
	most := Available().Bytes / 3 * 2 // nothing is allocated
	synctest.Test(t, func(t *testing.T) {
		budget.released = make(chan struct{}) // of the bubble, so that a wait on it counts as blocked
		releaseFirst, err := Reserve(t.Context(), "the first", most)
		if err != nil {
			t.Fatal(err)
		}
		outcome := make(chan error, 2)
		second := func(ctx context.Context) {
			release, err := Reserve(ctx, "the second", most)
			if err == nil {
				release()
			}
			outcome <- err
		}
		impatient, cancel := context.WithCancel(t.Context())
		go second(impatient)
		go second(t.Context())
		synctest.Wait()
		if len(outcome) > 0 {
			t.Fatalf("a second job did not wait: %v", <-outcome)
		}
		if release, err := Reserve(t.Context(), "a small one", 2*unreservedBytes); err != nil {
			t.Errorf("a job that fits could not overtake: %v", err)
		} else {
			release()
		}
		if _, err := Reserve(t.Context(), "a huge one", 10*most); !errors.As(err, new(*ShortError)) {
			t.Errorf("a job that can never fit got %v", err)
		}
		cancel()
		if err := <-outcome; !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled job got %v", err)
		}
		releaseFirst()
		if err := <-outcome; err != nil {
			t.Errorf("the job that waited got %v", err)
		}
	})
	budget.released = make(chan struct{})
}

func TestABlockCannotCountOnAllOfAFreeHeap(t *testing.T) {
	for room, want := range map[Room]int64{
		{Bytes: 1000}: 1000, {Bytes: 1000, scatteredBytes: 200}: 800, {Bytes: 1000, scatteredBytes: 960}: 120,
	} {
		if got := room.forBlock().Bytes; got != want {
			t.Errorf("%+v leaves %d for a block, want %d", room, got, want)
		}
	}
}
