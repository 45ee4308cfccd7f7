//go:build !purego

package channelgen

// fillInnerDraws is the function of noise_other.go in under two thirds of the instructions.
//
//go:noescape
func fillInnerDraws(p *pcg, values []float64, sigma float64) (count int)
