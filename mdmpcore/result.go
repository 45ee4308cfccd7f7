package mdmpcore

import (
	"cmp"
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Result is an estimated channel.
type Result struct {
	Grid  csi.Grid
	Paths []csi.Path // strongest first

	// SingularDB holds the leading singular values of the pencil that gave the order,
	// and ThresholdDB the level that counts as a path, in dB from the largest value.
	SingularDB  []float64
	ThresholdDB float64

	// SNRDB is the signal-to-noise ratio per CSI entry that the data suggests.
	SNRDB float64
	// AmbiguousPaths is how many paths lie too close in angle to be sure of their Doppler.
	AmbiguousPaths int
	// UnusedPaths is how many more paths stand above the noise, but were left out because they spoil the backtest.
	// Where they number hundreds, it is an estimate.
	UnusedPaths int
	// Notes say, in sentences, what could not be estimated.
	Notes []string
}

// Predict returns the channel csiDelayS after the last sample, as [subcarrier][row][column].
func (r *Result) Predict(ctx context.Context, csiDelayS float64) ([]complex128, error) {
	h := make([]complex128, r.Grid.SampleSize())
	wave.Evaluate(ctx, h, r.Grid, r.Paths, r.Grid.LastTimeS()+csiDelayS)
	return h, ctx.Err()
}

// ranked returns the indices of the paths, strongest first over all the ports.
func (c candidate) ranked() []int {
	order := make([]int, len(c.paths))
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(c.power(q), c.power(p)) })
	return order
}

func (e *Estimator) result(c candidate, port int, s spectrum) *Result {
	g := e.grid
	paths := make([]csi.Path, len(c.paths))
	for rank, p := range c.ranked() {
		paths[rank] = c.paths[p]
		paths[rank].Gain = linalg.Scaled(e.scale, c.gains.At(p, port))
	}
	r := &Result{Grid: g, Paths: paths, AmbiguousPaths: c.ambiguous, UnusedPaths: c.unused}
	r.SingularDB, r.ThresholdDB = s.decibels()
	r.SNRDB = decibelsOver(max(e.power-s.noisePower, 0), s.noisePower)
	r.note(len(paths) == 0, "No paths found: nothing stands above the noise, so the prediction is zero.")
	r.note(g.Antennas() == 1,
		"One antenna: angles cannot be estimated, so delays cannot be paired with Dopplers by angle.")
	r.note(g.Rows == 1 && g.Cols > 1,
		"One row: elevation cannot be estimated, and azimuth is given as if it were 0°.")
	r.note(g.Cols == 1 && g.Rows > 1, "One column: azimuth cannot be estimated, and is given as 0°.")
	r.note(g.Subcarriers == 1,
		"One subcarrier: delays and their drift cannot be estimated, and delays are given as 0.")
	r.note(g.Samples == 1, "One sample: Dopplers cannot be estimated, so the channel is taken to stand still.")
	samples, _ := evenRun(g)
	r.note(samples == 2 && c.unsureDopplers > 0,
		"Two samples: the drift does not settle every Doppler, so some may be off by whole cycles per sample gap.")
	return r
}

// decibels returns the values and the threshold, from the largest value.
func (s *spectrum) decibels() (valuesDB []float64, thresholdDB float64) {
	top := s.values[0] * s.values[0]
	for _, value := range s.values {
		valuesDB = append(valuesDB, decibelsOver(value*value, top))
	}
	return valuesDB, decibelsOver(s.threshold*s.threshold, top)
}

// decibelsOver is finite for any two powers, even if both are 0.
func decibelsOver(power, reference float64) float64 {
	if power == reference {
		return 0
	}
	return stats.Decibels(power / reference)
}

// notePencils says what the pencils missed although the grid could have shown it.
func (r *Result) notePencils(p Pencil, dopplers int) {
	r.note(slices.ContainsFunc(p.Limits(r.Grid), func(l Limit) bool { return l.Paths == 0 }),
		"A window of 1 cannot estimate anything along its axis, so those values are given as 0.")
	r.note(len(r.Paths) > 0 && r.Grid.Samples > 1 && dopplers == 0,
		"The middle subcarrier is silent: Dopplers are read from it, so the prediction cannot be trusted.")
}

func (r *Result) note(applies bool, text string) {
	if applies {
		r.Notes = append(r.Notes, text)
	}
}
