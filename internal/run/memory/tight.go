package memory

import "runtime/metrics"

// Tight reports whether the heap that was live at the last collection nears the runtime's soft limit.
func Tight() bool {
	// With a larger share the collector runs all the time; with a smaller one a full cache alone would reach it.
	const tightShare = 0.75
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(samples)
	live, limit := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	return float64(live) > tightShare*float64(limit)
}
