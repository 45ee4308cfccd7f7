//go:build !amd64 || purego

package channelgen

// fillInnerDraws stops at the first draw that is not wholly under the curve, and returns how many values it set.
func fillInnerDraws(p *pcg, values []float64, sigma float64) (count int) {
	state := *p
	for ; count < len(values); count++ {
		state = state.next()
		draw := state.output()
		l := layerOf(draw)
		if !l.isInner(draw) {
			break
		}
		values[count] = sigma * l.value(draw)
	}
	*p = state
	return count
}
