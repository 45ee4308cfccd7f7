package inspect

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// testedIndices is how many antennas or subcarriers are tested for factors of their own. The time grows as its cube.
const testedIndices = 32

// subpanel returns the observed antennas in a corner of the panel.
func subpanel(g csi.Grid, part observed.Part) []int {
	antennas := part[observed.Antennas]
	return observed.Pick(antennas, wiener.Nearest(observed.Antennas.Points(g, antennas), wiener.Point{}, testedIndices))
}

// acrossBand returns observed subcarriers at even steps over the whole band. The delays may alias on them, harmlessly.
func acrossBand(part observed.Part) []int {
	all := part[observed.Subcarriers]
	step := (all[len(all)-1]-all[0])/testedIndices + 1
	return slices.DeleteFunc(slices.Clone(all), func(subcarrier int) bool { return (subcarrier-all[0])%step != 0 })
}

// hasOwnFactors reports whether the part becomes clearly more like a few plane waves along an axis
// when each index is given a complex factor, the same for all paths.
func hasOwnFactors(ctx context.Context, h *csi.Tensor, part observed.Part, axis observed.Axis) bool {
	const leastIndices, rounds = 4, 3
	lines := part.Lines(h, axis, observed.EnoughLines)
	if lines.Rows < leastIndices {
		return false
	}
	points := axis.Points(h.Grid, part[axis])
	raw := wiener.Covariance(ctx, lines)
	powers := make([]float64, len(points))
	for i := range powers {
		powers[i] = real(raw.At(i, i))
	}
	if slices.Min(powers) == 0 {
		return false
	}
	fit := newFactorFit(ctx, points, raw, slices.Repeat([]complex128{1}, len(points)))
	before := fit.innovation
	least := wiener.LeastInnovation(ctx, raw)
	if !clearGain(before, least, wiener.Power(raw), lines.Cols) {
		return false // no factors change the determinant, so none can help
	}
	// Small errors are found from where the data stands, and large ones only from a start that has undone them.
	if chained := newFactorFit(ctx, points, raw, chainFactors(points, raw)); chained.innovation < before {
		fit = chained
	}
	for range rounds {
		next := newFactorFit(ctx, points, raw, fit.nextFactors(ctx))
		if !(next.innovation < 0.95*fit.innovation) {
			break
		}
		fit = next
	}
	// Where all lines are alike, as in a static channel, any pattern could be one wave times factors.
	// It is taken for that only if it has no fades, which several waves would make.
	if isOnePattern(raw, fit.innovation) && slices.Max(powers) > 2*slices.Min(powers) {
		return false
	}
	// Clean channels reach two thirds of this. On few points, the factors can bend close waves into one.
	leastRoughness := 0.004
	if len(points) <= testedIndices/2 {
		leastRoughness = 0.015
	}
	isRough := roughness(points, fit.factors) > leastRoughness
	return isRough && clearGain(before, fit.innovation, wiener.Power(raw), lines.Cols) &&
		explainsMost(before, fit.innovation, least)
}

// explainsMost reports whether factors took the innovation at least half way, in dB, to the least that is possible.
//
// A slow or narrow channel shows many waves in only a few mixtures, whatever the number of lines. No spectrum fits
// that, and factors gain a few dB by bending the mixtures. True factors leave little to explain.
func explainsMost(before, after, least float64) bool {
	// Without noise the least is out of any spectrum's reach. Bent mixtures seldom gain this much, 15 dB.
	const ample = 32
	return before/after > min(after/least, ample)
}

// factorFit is a covariance under some factors, and how well a few waves explain it.
type factorFit struct {
	factors    []complex128
	covariance linalg.CMatrix
	spectrum   *wiener.Spectrum
	innovation float64
}

func newFactorFit(ctx context.Context, points []wiener.Point, raw linalg.CMatrix, factors []complex128) factorFit {
	covariance := scaled(raw, factors)
	spectrum := wiener.Learn(ctx, points, covariance)
	return factorFit{factors, covariance, spectrum, spectrum.Innovation(ctx)}
}

// nextFactors takes a Newton step towards the likeliest factors w under the spectrum. They minimise
// wᴴ·M·w − Σ ln|w_i|² for M = R⁻¹ ∘ conj(S), and the step from 1 leads to M⁻¹·1.
func (f factorFit) nextFactors(ctx context.Context) []complex128 {
	m := f.spectrum.Precision(ctx)
	for i, s := range f.covariance.Data {
		m.Data[i] *= cmplx.Conj(s)
	}
	ones := linalg.CMatrix{Rows: m.Rows, Cols: 1, Data: slices.Repeat([]complex128{1}, m.Rows)}
	next := linalg.SolveHermitian(ctx, m, 0, ones).Data
	cmplxs.Mul(next, f.factors)
	return next
}

// roughness returns the share of the factors' energy that is not one plane wave. Such a wave is no fault: it only
// moves the paths, though that can bring them nearer to the frequencies that the spectrum has.
func roughness(points []wiener.Point, factors []complex128) float64 {
	var slope wiener.Point // in radians per step
	for c := range slope {
		least := math.Inf(1)
		var turn complex128 // between the nearest neighbours along this coordinate
		for i, a := range points {
			for j, b := range points {
				step := b[c] - a[c]
				if step <= 0 || step > least || a[1-c] != b[1-c] {
					continue
				}
				if step < least {
					least = step
					turn = 0
				}
				turn += factors[j] * cmplx.Conj(factors[i])
			}
		}
		slope[c] = cmplx.Phase(turn) / least
	}
	var sum complex128
	for i, point := range points {
		sum += factors[i] * cmplx.Rect(1, -slope[0]*point[0]-slope[1]*point[1])
	}
	return 1 - linalg.Abs2(sum)/float64(len(factors))/linalg.Energy(factors)
}

// chainFactors gives each point the same power, and the phase of the nearest point before it.
// Plane waves have both properties, up to a slope of the phase that only moves them all.
func chainFactors(points []wiener.Point, covariance linalg.CMatrix) []complex128 {
	factors := make([]complex128, len(points))
	for i := range points {
		phase := 0.0
		if i > 0 {
			before := wiener.Nearest(points[:i], points[i], 1)[0]
			phase = cmplx.Phase(factors[before] * covariance.At(before, i))
		}
		factors[i] = cmplx.Rect(1/math.Sqrt(real(covariance.At(i, i))), phase)
	}
	return factors
}

// scaled returns the covariance of data that is multiplied by the factors, over their geometric mean.
// That leaves its determinant alone, so that innovations can be compared.
func scaled(covariance linalg.CMatrix, factors []complex128) linalg.CMatrix {
	meanLog := 0.0
	for _, factor := range factors {
		meanLog += math.Log(linalg.Abs2(factor)) / float64(len(factors))
	}
	norm := complex(math.Exp(-meanLog), 0)
	result := linalg.NewC(covariance.Rows, covariance.Cols)
	for j, right := range factors {
		for i, left := range factors {
			result.Set(i, j, norm*left*covariance.At(i, j)*cmplx.Conj(right))
		}
	}
	return result
}

// isOnePattern reports whether a covariance holds little but its largest eigenvalue and the innovation.
func isOnePattern(covariance linalg.CMatrix, innovation float64) bool {
	largest := linalg.Norm(linalg.Floats(covariance.Data)) // nearly, when the others are small
	others := wiener.Power(covariance) - largest/float64(covariance.Rows)
	const negligible = 0.01 // of the power; a second mixture so weak does not tell factors from waves
	return others < max(2*innovation, negligible*wiener.Power(covariance))
}
