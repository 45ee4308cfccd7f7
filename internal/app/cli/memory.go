package cli

import (
	"os"
	"runtime/debug"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// limitMemory makes the collector work harder near that many bytes, unless the user has set GOMEMLIMIT.
func limitMemory(bytes int64) (restore func()) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	before := debug.SetMemoryLimit(bytes)
	return func() { debug.SetMemoryLimit(before) }
}

// predictMemoryBytes leaves room to work beside the tensor. By default the collector
// lets garbage grow as large as all that is live, which here is mostly the tensor.
func predictMemoryBytes(h *csi.Tensor) int64 {
	const leastRoom = 320 << 20
	tensor := linalg.ComplexBytes * int64(len(h.Data))
	return tensor + max(leastRoom, tensor/4*3)
}
