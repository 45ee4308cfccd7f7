package work

import (
	"errors"
	"testing"
)

func TestMapStopsAtAnError(t *testing.T) {
	fault := errors.New("no answer")
	calls := 0
	_, err := Map(Serial(t.Context()), 100, func(i int) (int, error) {
		calls++
		if i == 2 {
			return 0, fault
		}
		return i, nil
	})
	if !errors.Is(err, fault) || calls != 3 {
		t.Errorf("%d calls, and %v", calls, err)
	}
}
