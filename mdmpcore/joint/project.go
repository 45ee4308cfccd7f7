package joint

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// extent is where a subband lies, and the few tones that stand for the whole band there.
type extent struct {
	centre, reach float64          // in cycles per subcarrier; reach is half the width
	cells         [fisher.Axes]int // in one cycle of each step
	layout        fisher.Layout
	filters       linalg.Matrix // subcarriers × tones
	taper         []float64     // of the tones, for the search
	unitEnergy    float64       // of a path of unit gain
}

func (f *fit) newSubband(whole fisher.Layout, anchors []anchor) *subband {
	b := &subband{damping: firstDamping}
	b.reach = span(anchors) / 2
	b.centre = anchors[0].delay + b.reach
	b.cells = f.frame.Lengths()
	duration := whole.Times[len(whole.Times)-1] - whole.Times[0]
	b.cells[fisher.Doppler] = int(math.Round(duration)) + 1

	fastest := 0.0
	for _, a := range anchors {
		if a.path != nil {
			path := f.frame.FromCSI(*a.path, b.centre)
			path.Step[fisher.Delay] -= b.centre
			b.paths = append(b.paths, path)
			fastest = max(fastest, math.Abs(path.Step[fisher.Doppler]))
		}
	}
	if len(b.paths) == 0 {
		fastest = 0.5
	}

	drift := fastest * whole.Stretch * duration / 2
	subcarriers := len(whole.Tones)
	edgeRadians := math.Pi * (b.delayLimit() + drift) * float64(subcarriers)
	b.layout, b.filters = whole.Narrowed(tonesFor(edgeRadians, subcarriers))
	seen := f.part[observed.Subcarriers]
	b.taper = taper(b.layout, whole.Tones[seen[0]], whole.Tones[seen[len(seen)-1]])
	b.unitEnergy = b.layout.PathEnergy()
	return b
}

// delayLimit is how far from the centre a path may move in one sweep.
func (e extent) delayLimit() float64 { return e.reach + slackCells/float64(e.cells[fisher.Delay]) }

// tonesFor returns an odd number of tones that follows a phase of up to that many radians at the band's edge.
func tonesFor(radians float64, subcarriers int) int {
	count := 1
	miss := radians // Chebyshev's 2·(radians/2)ⁿ/n!
	for count < subcarriers && (count < 3 || miss > toneTolerance) {
		miss *= radians * radians / 4 / float64((count+1)*(count+2))
		count += 2
	}
	return count
}

// project gives each subband its part of the residual. The few tones then err only on what the
// subband changes, so the sweeps converge on the optimum of the exact model.
func (f *fit) project(ctx context.Context, subbands []*subband) error {
	antennas := f.frame.Grid.Antennas()
	samples := f.frame.Samples()
	var tones [][]complex128 // where the samples of each go
	for _, b := range subbands {
		b.leastNoise = f.backgroundPower()
		b.significance = significance(f.entries)
		b.leakage = f.leakage(b)
		b.residual = linalg.ScratchC(antennas, b.layout.Points())
		for k := range b.layout.Tones {
			tones = append(tones, b.residual.Data[k*samples*antennas:])
		}
	}

	filters := linalg.Scratch(f.frame.Grid.Subcarriers, 2*len(tones))
	defer filters.Release()
	first := 0
	for _, b := range subbands {
		b.turnFilters(filters.Columns(first, 2*b.filters.Cols))
		first += 2 * b.filters.Cols
	}

	return work.For(ctx, samples, func(t int) {
		product := linalg.Scratch(2*antennas, filters.Cols)
		defer product.Release()
		linalg.MulInto(work.Serial(ctx), product, f.residualSample(t).Real(), filters)
		for k, tone := range tones {
			byRe := product.Col(2 * k)
			byIm := product.Col(2*k + 1)
			sample := tone[t*antennas:][:antennas]
			for i := range sample {
				sample[i] = complex(byRe[2*i]-byIm[2*i+1], byRe[2*i+1]+byIm[2*i])
			}
		}
	})
}

// turnFilters writes a real and an imaginary column for each tone: its filter, turned to the subband's delay.
func (e extent) turnFilters(dst linalg.Matrix) {
	for i, subcarrier := range fisher.Centred(dst.Rows) {
		turn := linalg.Phasor(-e.centre * subcarrier)
		for k := range e.filters.Cols {
			dst.Set(i, 2*k, e.filters.At(i, k)*real(turn))
			dst.Set(i, 2*k+1, e.filters.At(i, k)*imag(turn))
		}
	}
}
