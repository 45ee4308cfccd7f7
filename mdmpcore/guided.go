package mdmpcore

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// The paths of the last sample are nearly those of an earlier one. A sketch that starts from their responses, and not
// from random columns, needs no power pass, which is half its cost.

// guides reports that the spectrum's paths make such a start. Data without noise needs no pass in any case.
func (s *spectrum) guides() bool {
	// What the start lacks shrinks by the square of the gap, and the noise's own effect by the gap alone.
	// With a narrower gap the first would add to the second.
	const leastGap = 16
	if !s.hasClearGap() {
		return false
	}
	noise := s.values[s.order]
	return noise > deepValue*s.values[0] && s.values[s.order-1] > leastGap*noise
}

// guidedSubspace finds the subspace of as many paths as the guide has. It fails if they have moved too far.
func guidedSubspace(ctx context.Context, m *pencilMatrix, guide []frequency) (signal subspace, found bool) {
	// leastCosine, of the widest angle between the start and the result, holds up to a third of a resolution cell.
	// With less, the result is less exact than a random start's; with more, fast users get no use of a guide.
	const leastCosine = 0.8
	s := newSketch(m)
	defer s.release()
	order := len(guide)
	size := wholeBatches(order + fewestSpare)
	if order > m.capacity() || size >= s.most {
		return subspace{}, false
	}
	start := s.scratch(m.rows, size)
	for j := range size {
		if j < order {
			m.respond(start.Col(j), guide[j])
		} else {
			s.randomise(start.Col(j))
		}
	}
	s.add(ctx, start)
	svd, err := s.decompose(ctx, 0)
	if err != nil {
		return subspace{}, false
	}
	svd.settle(m, order)
	if !svd.hasClearGap() {
		return subspace{}, false
	}
	signal, err = svd.leading(ctx)
	startBasis := s.scratch(m.rows, order)
	linalg.FactorQR(ctx, start.Columns(0, order)).BasisInto(ctx, startBasis)
	cosines, _ := linalg.LeftSVD(ctx, linalg.TMul(ctx, signal.basis, startBasis))
	return signal, err == nil && ctx.Err() == nil && slices.Min(cosines) > leastCosine
}

// respond sets u = Qᴴ·a/√2, for a path's response a on the window, with its phase counted from the middle.
func (m *pencilMatrix) respond(u []float64, path frequency) {
	var along [3][]complex128
	for i, length := range m.window {
		for k := range length {
			along[i] = append(along[i], linalg.Phasor(path[m.axes[i]]*(float64(k)-float64(length-1)/2)))
		}
	}
	half := m.rows / 2
	inner := m.window[2]
	for i := range half {
		line := i / inner
		z := along[0][line/m.window[1]] * along[1][line%m.window[1]] * along[2][i%inner]
		u[i] = real(z)
		u[m.rows-half+i] = imag(z)
	}
	if m.rows%2 == 1 {
		u[half] = 1 / math.Sqrt2
	}
}
