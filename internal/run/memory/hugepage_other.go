//go:build !linux

package memory

// AdviseHugePages does nothing: only Linux takes such advice.
func AdviseHugePages() {}

// PreferHugePages does nothing: only Linux takes such advice.
func PreferHugePages([]complex128) {}
