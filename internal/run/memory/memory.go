// Package memory asks the system how much the process may still allocate, and for huge pages. Go cannot recover
// from an allocation that fails, so a large one has to be refused beforehand.
package memory

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"runtime/debug"
	"sync"
)

// Room is the memory that the process may still take.
type Room struct {
	Bytes int64
	// Under names the limit that leaves so little, such as "ulimit -v".
	Under string
	// scatteredBytes are among Bytes, but may lie in gaps that are too small for a large block.
	scatteredBytes int64
}

// spared returns the room without spareBytes.
func (r Room) spared() Room {
	r.Bytes = max(r.Bytes-spareBytes, 0)
	return r
}

// gapShare is the part of a heap's free addresses that is taken to be in one piece. At a half, a long session
// finds no such gap, and ends. At 0, it is refused even small blocks once its heap has reached the limit.
const gapShare = 1.0 / 8

// forBlock returns the room for one block.
func (r Room) forBlock() Room {
	gapBytes := int64(gapShare * float64(r.scatteredBytes))
	r.Bytes = max(r.Bytes-r.scatteredBytes, min(r.Bytes, gapBytes))
	return r
}

// Available returns the room under the tightest limit. Where none can be known, Bytes is math.MaxInt64.
func Available() Room {
	tightest := Room{Bytes: math.MaxInt64}
	for _, room := range rooms() {
		if room.Bytes < tightest.Bytes {
			tightest = room
		}
	}
	tightest.Bytes = max(tightest.Bytes, 0)
	return tightest
}

const (
	// spareBytes is kept for what is not counted: stacks, buffers and the 64 MiB steps in which the heap grows.
	// With less, a request that just fits can still end the process; with more, one that would run is refused.
	spareBytes = 96 << 20
	// smallBytes is the most that is granted unseen, since looking takes a fraction of a millisecond.
	smallBytes = 8 << 20
)

// Check returns a *ShortError if the process may not allocate a block of that many bytes.
// What is the subject of the error's sentence, such as "reading H".
func Check(what string, bytes int64) error {
	if bytes <= smallBytes {
		return nil
	}
	room := func() Room { return Available().forBlock().spared() }
	if float64(bytes) > gapShare*float64(room().Bytes) {
		runtime.GC() // so that it takes the place of an earlier block, and not the last fresh addresses
	}
	return check(what, bytes, room)
}

func check(what string, bytes int64, room func() Room) error {
	if bytes <= room().Bytes {
		return nil
	}
	runtime.GC()         // pools of scratch take two collections to empty
	debug.FreeOSMemory() // garbage counts against every limit
	if left := room(); bytes > left.Bytes {
		return &ShortError{What: what, NeededBytes: bytes, Room: left}
	}
	return nil
}

// making keeps two large requests from both being granted the same room.
var making sync.Mutex

// Make is make for a large block. It backs up Reserve, as a job may outgrow its estimate. Where the process may not have
// that much it panics with a *ShortError, which unlike Go's own failure can be recovered, as work.Safely does.
func Make[T any](length int) []T {
	bytes := int64(length) * int64(reflect.TypeFor[T]().Size())
	if bytes <= smallBytes {
		return make([]T, length)
	}
	making.Lock()
	defer making.Unlock()
	if err := Check("the estimate's next step", bytes); err != nil {
		panic(err)
	}
	return make([]T, length)
}

// Clone is slices.Clone through Make.
func Clone[T any](values []T) []T { return append(Make[T](len(values))[:0], values...) }

// ShortError refuses a request for more memory than the process may have.
type ShortError struct {
	What        string
	NeededBytes int64
	Room        Room
}

func (e *ShortError) Error() string {
	const mebibyte = 1 << 20
	needed := math.Ceil(float64(e.NeededBytes) / mebibyte)
	return fmt.Sprintf("%s needs %.0f MiB of memory, but %s leaves %d MiB",
		e.What, needed, e.Room.Under, e.Room.Bytes/mebibyte)
}
