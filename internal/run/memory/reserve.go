package memory

import (
	"context"
	"sync"
)

// unreservedBytes is the most that a job takes without a reservation. It keeps a look at the limits out of a key press,
// and a few such jobs at once fit in spareBytes.
const unreservedBytes = 32 << 20

// budget is what the jobs that are under way have said they will need.
var budget = struct {
	sync.Mutex
	reservedBytes int64
	// released is closed, and replaced, whenever a job ends.
	released chan struct{}
}{released: make(chan struct{})}

// Reserve sets aside the most that a job will hold at once, until release is called. A job that fits only once others
// have ended waits for them, and one that cannot fit gets a *ShortError. A job must not reserve twice at once.
func Reserve(ctx context.Context, what string, bytes int64) (release func(), err error) {
	if bytes <= unreservedBytes {
		return func() {}, nil
	}
	for {
		budget.Lock()
		others, released := budget.reservedBytes, budget.released
		// What the others have taken already counts twice here, which at worst makes this job wait.
		err := CheckJob(what, bytes+others)
		if err == nil {
			budget.reservedBytes += bytes
		}
		budget.Unlock()
		switch {
		case err == nil:
			return func() { unreserve(bytes) }, nil
		case others == 0 || bytes > Available().Bytes+others:
			return nil, &ShortError{What: what, NeededBytes: bytes, Room: Available().spared()}
		}
		select {
		case <-released:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func unreserve(bytes int64) {
	budget.Lock()
	defer budget.Unlock()
	budget.reservedBytes -= bytes
	close(budget.released)
	budget.released = make(chan struct{})
}

// CheckJob is Check for a job that holds that many bytes at once, in many blocks.
func CheckJob(what string, bytes int64) error {
	if bytes <= unreservedBytes {
		return nil
	}
	return check(what, bytes, func() Room { return Available().spared() })
}
