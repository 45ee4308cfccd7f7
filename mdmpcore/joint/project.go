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
	slack         float64          // how far beyond its reach a path may move, in cells
	cells         [fisher.Axes]int // in one cycle of each step
	layout        fisher.Layout
	filters       linalg.Matrix // subcarriers × tones
	taper         []float64     // of the tones, for the search
	unitEnergy    float64       // of a path of unit gain
}

func (f *fit) newSubband(whole fisher.Layout, anchors []anchor) *subband {
	b := &subband{damping: firstDamping}
	b.slack = slackCells
	if len(anchors) == 1 && anchors[0].path != nil {
		b.slack /= 3 // a lone path with nothing left around it hardly moves
	}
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
			fastest = max(fastest, math.Abs(path.Step[fisher.Doppler]-whole.Shift))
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
func (e extent) delayLimit() float64 { return e.reach + e.slack/float64(e.cells[fisher.Delay]) }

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
		b.white = f.residual.flat
		b.rich = len(f.paths) > 2*fullSubband
		b.overloaded = f.entries < overloadedEntries*len(f.paths)
		b.rough = f.rough
		b.sparse = f.isSparse()
		b.significance = significance(f.entries)
		b.leakage = f.leakage(b)
		b.residual = linalg.ScratchC(antennas, b.layout.Points())
		for k := range b.layout.Tones {
			tones = append(tones, b.residual.Data[k*samples*antennas:])
		}
	}

	unmixed := f.unmixedFilters(ctx, subbands)
	filters := linalg.Scratch(unmixed.Rows, 2*unmixed.Cols) // a real and an imaginary column for each tone
	defer filters.Release()
	for k := range unmixed.Cols {
		for i, z := range unmixed.Col(k) {
			filters.Set(i, 2*k, real(z))
			filters.Set(i, 2*k+1, imag(z))
		}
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

// turnedFilters returns subcarriers × the tones of all the subbands, each turned to its delay, and whose each is.
func turnedFilters(subbands []*subband) (filters linalg.CMatrix, owners []*subband) {
	filters.Rows = subbands[0].filters.Rows
	turns := make([]complex128, filters.Rows)
	for _, b := range subbands {
		for i, subcarrier := range fisher.Centred(filters.Rows) {
			turns[i] = linalg.Phasor(-b.centre * subcarrier)
		}
		for k := range b.filters.Cols {
			for i, weight := range b.filters.Col(k) {
				filters.Data = append(filters.Data, linalg.Scaled(weight, turns[i]))
			}
			owners = append(owners, b)
		}
	}
	filters.Cols = len(owners)
	return filters, owners
}

// unmixedFilters returns the subbands' filters, less what a Wiener filter expects their residuals to leak into each
// other. With W the filters and Λ the noise over each subband's residual, that is W·(WᴴW + Λ)⁻¹ times the part of WᴴW
// that lies between subbands. Nothing is taken off once only noise is left.
func (f *fit) unmixedFilters(ctx context.Context, subbands []*subband) linalg.CMatrix {
	const mostTones = 256 // the time grows as their cube
	filters, owners := turnedFilters(subbands)
	if len(subbands) == 1 || filters.Cols > mostTones {
		return filters
	}
	between := linalg.CAdjointMul(ctx, filters, filters)
	system := linalg.NewC(between.Rows, between.Cols)
	copy(system.Data, between.Data)
	for j, owner := range owners {
		system.Set(j, j, system.At(j, j)+complex(f.noiseOverResidual(owner), 0))
		for i := range owners {
			if owners[i] == owner {
				between.Set(i, j, 0)
			}
		}
	}
	leakage := linalg.CMul(ctx, filters, linalg.SolveHermitian(ctx, system, 0, between))
	linalg.Axpy(-1, linalg.Floats(leakage.Data), linalg.Floats(filters.Data))
	return filters
}

// noiseOverResidual returns the profile's background over what a subband holds above it, per tone.
func (f *fit) noiseOverResidual(b *subband) float64 {
	const least, most = 1e-4, 1e12 // under the least, close subbands would take each other's own residual
	r := f.residual
	excess := 0.0
	for _, delay := range b.searchDelays() {
		excess += r.at(b.centre+delay) - r.background
	}
	ratio := r.background * float64(len(b.layout.Tones)) / excess
	if !(ratio >= 0) {
		return most
	}
	return max(least, min(most, ratio))
}
