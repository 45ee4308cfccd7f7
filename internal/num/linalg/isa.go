package linalg

import "os"

// isa is an instruction set. Its methods are the kernels.
type isa int

const (
	portable isa = iota
	avx2
	avx512
)

func (s isa) String() string { return [...]string{"portable", "avx2", "avx512"}[s] }

// active is the widest set that the CPU has, unless MDMP_KERNELS names a narrower one.
var active = func() isa {
	widest := widestISA()
	for s := portable; s < widest; s++ {
		if os.Getenv("MDMP_KERNELS") == s.String() {
			return s
		}
	}
	return widest
}()

// Kernels names the instruction set in use.
func Kernels() string { return active.String() }

// tileRows is the height of the block of C that productTile covers.
func (s isa) tileRows() int { return [...]int{2, 8, 32}[s] }

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return active.dot(x, y[:len(x)]) }

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) { active.axpy(alpha, x, y[:len(x)]) }

// Scale multiplies x by factor.
func Scale(factor float64, x []float64) { active.scale(factor, x) }
