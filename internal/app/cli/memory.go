package cli

import (
	"os"
	"runtime/debug"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// limitMemory makes the collector work harder near that many bytes, unless the user has set GOMEMLIMIT.
// It never raises a limit that is in force.
func limitMemory(bytes int64) (restore func()) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	before := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(bytes, before))
	return func() { debug.SetMemoryLimit(before) }
}

// collectOften keeps garbage to a third of what is live, unless the user has set GOGC.
// That is cheap for a server, whose heap is mostly cached CSI with no pointers to follow.
func collectOften() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(33)
	return func() { debug.SetGCPercent(before) }
}

// processMemoryBytes keeps garbage from taking the process past a hard limit, which Go would not survive.
func processMemoryBytes() int64 {
	const leastBytes = 32 << 20 // with less, the collector would never rest
	return max(memory.Available().Bytes/4*3, leastBytes)
}

// predictMemoryBytes leaves room to work beside the tensor. By default the collector
// lets garbage grow as large as all that is live, which here is mostly the tensor.
func predictMemoryBytes(entries int) int64 {
	const leastRoom = 320 << 20
	tensor := linalg.ComplexBytes * int64(entries)
	return tensor + max(leastRoom, tensor/4*3)
}
