package theory

// Weights say how much each point along one axis counts in the estimate of a lone path's turn.
// The estimate is the weighted sum of the points' phases.
type Weights struct {
	Window, Best []float64
}

// OwnWeights are for the turn along the axis itself. A window weighs by two boxes, and the best weights are a ramp.
// The window must be from 2 to the length.
func OwnWeights(length, window int) Weights {
	shifts := length - window + 1
	n := float64(length)
	w := Weights{Window: make([]float64, length), Best: make([]float64, length)}
	height := 1 / float64(shifts*(window-1))
	for shift := range shifts { // each place of the window sets its last point against its first
		w.Window[shift] -= height
		w.Window[shift+window-1] += height
	}
	for i := range w.Best {
		w.Best[i] = (float64(i) - (n-1)/2) * 12 / (n * (n*n - 1))
	}
	return w
}

// CrossWeights are for a turn along another axis. A window weighs by a trapezoid, and the best weights are flat.
func CrossWeights(length, window int) Weights {
	shifts := length - window + 1
	w := Weights{Window: make([]float64, length), Best: make([]float64, length)}
	for i := range length {
		covering := min(i+1, length-i, window, shifts)
		w.Window[i] = float64(covering) / float64(window*shifts)
		w.Best[i] = 1 / float64(length)
	}
	return w
}

// Excess returns the variance of the error with the window's weights, over that with the best.
func (w Weights) Excess() float64 {
	var window, best float64
	for i := range w.Window {
		window += w.Window[i] * w.Window[i]
		best += w.Best[i] * w.Best[i]
	}
	return window / best
}
