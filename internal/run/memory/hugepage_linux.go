package memory

import (
	"runtime"
	"syscall"
	"unsafe"
)

// heapBytes covers a first estimate at the paper's size. With less, the rest faults page by page; with more, a large
// run gains little, as its arithmetic dominates. None of it is resident until it is used.
const heapBytes = 32 << 20

// AdviseHugePages asks for the start of the heap to be backed by huge pages, which most distributions give only on
// request. A first estimate touches some 20 MB, and at 4 kB a page the faults take as long as the arithmetic.
// Call it early in main.
func AdviseHugePages() {
	// A kernel without huge pages refuses, which is harmless.
	_ = syscall.Madvise(make([]byte, heapBytes), syscall.MADV_HUGEPAGE)
	// The allocations that follow reuse the range once it is free.
	runtime.GC()
}

// PreferHugePages asks the same for a new tensor that is about to be filled. While the explorer's
// cache grows, each tensor is fresh memory. One that could not hold a whole huge page is left alone.
func PreferHugePages(tensor []complex128) {
	const leastBytes = 4 << 20
	if bytes := len(tensor) * int(unsafe.Sizeof(complex128(0))); bytes >= leastBytes {
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&tensor[0])), bytes), syscall.MADV_HUGEPAGE)
	}
}
