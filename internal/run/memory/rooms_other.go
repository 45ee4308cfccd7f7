//go:build !linux

package memory

// rooms knows no limit: macOS does not enforce the rlimits on memory, and it and Windows swap on demand.
func rooms() []Room { return nil }
