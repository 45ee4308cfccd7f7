// Package linalg holds the dense kernels that dominate the estimators' time:
// matrix products, a batched FFT, and the factorisations built on them. Each has
// a portable Go form, and AVX2 and AVX-512 forms chosen at start-up. It also
// solves the linear assignment problem.
//
// Matrices are column-major. A function that takes a context stops early when
// the context ends and leaves its output undefined, so callers look at the
// context before they trust a result. No input, NaN included, makes one hang.
package linalg

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg linalg
