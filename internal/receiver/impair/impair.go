// Package impair gives simulated CSI the faults of a real receiver.
//
// Each fault draws from a stream of its own, so turning one up scales the same errors and leaves the others alone.
package impair

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Receiver holds the size of each fault. The zero value is an ideal receiver.
type Receiver struct {
	// CalibrationDeg is the RMS phase error of each antenna's chain. Its gain error grows with that.
	CalibrationDeg float64
	// PhaseNoiseDeg is the RMS of a phase that is common to a sample, and drawn afresh for each.
	PhaseNoiseDeg float64
	// LostSamples is how many samples hold only zeros. The last one is never among them.
	LostSamples int
	// Lost says whether the methods are told which those are.
	Lost LostAs
}

// LostAs is how a lost sample reaches the methods.
type LostAs int

// The ways, in the order of LostAsNames.
const (
	AsMissing LostAs = iota
	AsZeros
)

// LostAsNames are the ways as a user types them.
var LostAsNames = []string{"missing", "zeros"}

const (
	calibrationStream = 0xca11b << 32
	phaseStream       = 0xf4a5e << 32
	lossStream        = 0x10557 << 32
)

// Chains is the complex gain of each antenna, or nil if all are 1.
type Chains []complex128

// Chains draws the panel's calibration errors.
func (r Receiver) Chains(antennas int, seed uint64) Chains {
	// 5° goes with 0.5 dB. Even chains that were never calibrated are built to within a few dB.
	const dBPerDeg, mostDB = 0.1, 2
	if r.CalibrationDeg == 0 {
		return nil
	}
	gainErrorDB := min(dBPerDeg*r.CalibrationDeg, mostDB)
	random := rand.New(rand.NewPCG(seed, calibrationStream))
	chains := make(Chains, antennas)
	for i := range chains {
		amplitude := math.Pow(10, gainErrorDB*random.NormFloat64()/20)
		chains[i] = cmplx.Rect(amplitude, radians(r.CalibrationDeg)*random.NormFloat64())
	}
	return chains
}

// Apply multiplies CSI, whose fastest axis is the antennas, by the gains.
func (c Chains) Apply(values []complex128) {
	if c == nil {
		return
	}
	for panel := range slices.Chunk(values, len(c)) {
		for i, gain := range c {
			panel[i] *= gain
		}
	}
}

// Spoil passes h, in place, through the chains, and adds the faults that differ from sample to sample.
func (r Receiver) Spoil(h *csi.Tensor, chains Chains, seed uint64) {
	chains.Apply(h.Data)
	if r.PhaseNoiseDeg > 0 {
		r.addPhaseNoise(h, seed)
	}
	if r.LostSamples > 0 {
		r.loseSamples(h, seed)
	}
}

func (r Receiver) addPhaseNoise(h *csi.Tensor, seed uint64) {
	random := rand.New(rand.NewPCG(seed, phaseStream))
	for t := range h.Grid.Samples {
		turn := cmplx.Rect(1, radians(r.PhaseNoiseDeg)*random.NormFloat64())
		sample := h.Sample(t)
		for i := range sample {
			sample[i] *= turn
		}
	}
}

func (r Receiver) loseSamples(h *csi.Tensor, seed uint64) {
	earlier := rand.New(rand.NewPCG(seed, lossStream)).Perm(h.Grid.Samples - 1)
	lost := earlier[:min(r.LostSamples, len(earlier))]
	for _, t := range lost {
		clear(h.Sample(t))
	}
	if r.Lost == AsMissing {
		slices.Sort(lost)
		h.Missing.Samples = lost
	}
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
