package mdmpcore

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// negligibleMiss is a disagreement on a path's angles, in cycles, that casts no doubt on either pencil.
const negligibleMiss = 1e-6

// outlyingMiss is the factor by which a miss must exceed another to discredit a drift. With less, noise alone drops
// drifts; with more, those of merged rays stay in.
const outlyingMiss = 10

// motion is how one path of the last sample moves. Each value comes from another pencil, which finds the path's angles
// too. Its miss, the distance in cycles from the last sample's angles, shows how exact it is.
type motion struct {
	partner       int     // the path of Algorithm 2 that gave the Doppler
	dopplerCycles float64 // per sample
	dopplerMiss   float64
	drift         float64 // NaN if it is not known
	driftMiss     float64
}

func (m motion) hasDrift() bool { return !math.IsNaN(m.drift) }

// driftMeter reads drifts from the delays in two samples.
type driftMeter struct {
	grid csi.Grid
	gapS float64
}

// measure applies (48) to each path of the last sample that the earlier one has too.
func (d driftMeter) measure(earlier, last []frequency, motions []motion) {
	for i, j := range match(last, earlier, longAxis) {
		if j == linalg.Unassigned {
			continue
		}
		movedCycles := linalg.Wrap(last[i][longAxis] - earlier[j][longAxis])
		motions[i].drift = -movedCycles / d.grid.SpacingHz / d.gapS
		motions[i].driftMiss = apart(last[i], earlier[j], rowAxis)
	}
}

// leverage turns an error in a delay, in cycles per subcarrier, into one in the Doppler that the drift implies, in
// cycles per sample.
func (d driftMeter) leverage() float64 {
	_, intervalS := evenRun(d.grid)
	return d.grid.CarrierHz / d.grid.SpacingHz * intervalS / d.gapS
}

// dropOutlyingDrifts forgets the drift of a path whose angles the earlier sample misses far more than it does the
// others': its delay is then as doubtful.
func dropOutlyingDrifts(motions []motion) {
	misses := make([]float64, len(motions))
	for i, m := range motions {
		misses[i] = m.driftMiss
	}
	slices.Sort(misses)
	for i, m := range motions {
		medianMiss := misses[len(misses)/2]
		if m.driftMiss > max(negligibleMiss, outlyingMiss*medianMiss) {
			motions[i].drift = math.NaN()
		}
	}
}

// impliedCycles returns the Doppler that (6) gives for a drift, in cycles per sample on Algorithm 2's subcarrier.
func (d driftMeter) impliedCycles(drift float64) float64 {
	g := d.grid
	_, intervalS := evenRun(g)
	toneHz := g.CarrierHz + g.OffsetHz(dopplerSubcarrier(g))
	return -drift * toneHz * intervalS
}

// contradicts reports that a path's drift and Doppler differ by more than its misses can explain.
func (d driftMeter) contradicts(m motion) bool {
	gap := math.Abs(linalg.Wrap(d.impliedCycles(m.drift) - m.dopplerCycles))
	return gap > negligibleMiss+outlyingMiss*m.dopplerMiss+d.leverage()*m.driftMiss
}

// followDopplers reports whether (6) holds, as far as the paths that Algorithm 2 saw well can tell. It does not where
// delays are fixed, or the carrier is misstated.
func (d driftMeter) followDopplers(motions []motion) bool {
	const wellSeen = 1e-4 // cycles; a path that is missed by more may have another's Doppler
	votes := 0
	for _, m := range motions {
		if !m.hasDrift() || m.dopplerMiss > wellSeen {
			continue
		}
		if d.contradicts(m) {
			votes--
		} else {
			votes++
		}
	}
	return votes >= 0
}

// reconcile takes each path's Doppler and drift, which (6) ties together, from the pencil that saw the path better.
// Algorithm 2 reads one subcarrier, so it loses the rays of clusters that differ only in delay.
func (d driftMeter) reconcile(motions []motion) {
	g := d.grid
	// A delay is more exact than an angle as the band is longer than the panel. The half favours the drift, because
	// two paths that exchanged their Dopplers show only a small miss.
	delayOverAngle := float64(max(g.Rows, g.Cols)) / float64(g.Subcarriers)
	driftWeight := max(1, d.leverage()*delayOverAngle/2)
	for i, m := range motions {
		surelyExchanged := m.driftMiss < negligibleMiss && d.contradicts(m)
		switch {
		case !m.hasDrift():
		case m.dopplerMiss > driftWeight*m.driftMiss || surelyExchanged:
			motions[i].dopplerCycles = d.impliedCycles(m.drift)
		case m.driftMiss > max(negligibleMiss, outlyingMiss*m.dopplerMiss):
			motions[i].drift = math.NaN()
		}
	}
}

// delaysDrift reports whether most measured drifts are nearer to −Doppler/carrier
// than to 0, which says what to assume for the paths that have none.
func delaysDrift(g csi.Grid, motions []motion) bool {
	_, intervalS := evenRun(g)
	votes := 0
	for _, m := range motions {
		implied := -m.dopplerCycles / intervalS / g.CarrierHz
		if math.Abs(m.drift-implied) < math.Abs(m.drift) {
			votes++
		} else if m.hasDrift() {
			votes--
		}
	}
	return votes >= 0
}

// unwrapDopplers moves each Doppler by whole cycles per sample to where the
// measured drift puts it, ω = −f_c·k, which leaves the fit to evenly spaced samples
// unchanged. It counts the paths whose drift is too noisy to tell one cycle from the next.
// Rays that the paths leave unexplained disturb a delay as noise does, even in CSI that has no noise.
func (d driftMeter) unwrapDopplers(c candidate, motions []motion, noisePower, misfitPower float64) (unsure int) {
	const (
		overBound = 3    // a pencil's error in a delay, over the Cramér–Rao bound
		mostSigma = 0.2  // cycles per sample; beyond it, noise picks the cycle
		leastGap  = 0.01 // cycles per sample that drift and Doppler may always differ by
		mostGap   = 0.3  // and may never
	)
	g := d.grid
	_, intervalS := evenRun(g)
	tones := float64(g.Subcarriers)
	sigmaUnder := func(disturbance, power float64) float64 {
		snr := power * float64(g.SampleSize()) / disturbance
		boundCycles := math.Sqrt(12/(snr*(tones*tones-1))) / (2 * math.Pi) // on the difference of one path's two delays
		return overBound * boundCycles * d.leverage()
	}
	for i, p := range c.paths {
		sigma := sigmaUnder(noisePower, c.power(i))
		isExact := sigmaUnder(max(noisePower, misfitPower), c.power(i)) < mostSigma
		turns := (-g.CarrierHz*motions[i].drift - p.DopplerHz) * intervalS
		if isExact && math.Abs(linalg.Wrap(turns)) < min(mostGap, leastGap+4*sigma) {
			c.paths[i].DopplerHz += math.Round(turns) / intervalS
		} else {
			unsure++
		}
	}
	return unsure
}
