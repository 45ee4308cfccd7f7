// Package hugepage spares a new process most of its page faults. A first estimate touches some 20 MB, and at 4 kB a
// fault that takes as long as the arithmetic.
package hugepage
