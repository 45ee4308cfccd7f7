package csifile

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

const (
	// evenTolerance is how far, in steps, a time may lie from an even grid and count as on it. Below it, the rounding
	// of a Unix time to float64 would make even samples uneven.
	// Above it, jitter that costs more than −50 dB is ignored.
	evenTolerance = 1e-3
	// sameInterval is the relative difference within which the interval agrees with even times.
	sameInterval = 0.01
	// nominalInterval is the same for uneven times, whose median step scatters about the nominal one.
	nominalInterval = 0.25
	// longestStepS tells times in a smaller unit: no channel is coherent for this long.
	longestStepS = 10
)

// sampleTimes are rising times, counted from the first.
type sampleTimes []float64

// readTimes reads the times of some samples from a vector.
func readTimes(ctx context.Context, a arrayfile.Array, samples slab.Span) (sampleTimes, error) {
	box := slab.Whole(a.Shape)
	if along := slices.Index(a.Shape, a.Size()); along >= 0 {
		box[along] = samples
	}
	times := make(sampleTimes, samples.Len())
	err := a.ReadBox(ctx, box, func(_ bool, first int, values []float64) {
		for i, value := range values {
			if samples.Has(first + i) {
				times[first+i-samples.From] = value
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for i, t := range times {
		if math.IsNaN(t) || math.IsInf(t, 0) {
			return nil, fmt.Errorf("the time of sample %d is %g, but must be finite", samples.From+i, t)
		}
		if i > 0 && t <= times[i-1] {
			return nil, fmt.Errorf("sample %d is at %v and sample %d at %v, but the times must rise; "+
				"sort the samples, or take a part with --time-range", samples.From+i-1, times[i-1], samples.From+i, t)
		}
	}
	start := times[0]
	for i := range times {
		times[i] -= start
	}
	return times, nil
}

func (times sampleTimes) steps() []float64 {
	steps := make([]float64, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1] - times[i]
	}
	return steps
}

// step returns the usual time between two or more samples, and whether it is the time between all of them.
func (times sampleTimes) step() (step float64, even bool) {
	mean := times[len(times)-1] / float64(len(times)-1)
	for i, t := range times {
		if math.Abs(t/mean-float64(i)) > evenTolerance {
			return stats.Quantile(times.steps(), 0.5), false
		}
	}
	return mean, true
}

func isVectorOf(length int, a arrayfile.Array) bool {
	return a.Unusable == nil && !a.Complex && a.Size() == length && longAxes(a.Shape) <= 1
}

// applyTimes puts the times that --times names into the grid.
func (r *reader) applyTimes(ctx context.Context) error {
	name := r.options.Times
	a, done, err := openBeside(ctx, r.file, "--times", name)
	defer done()
	if err != nil {
		return err
	}
	if samples := r.mapping.axes.length(timeAxis); !isVectorOf(samples, a) {
		return fmt.Errorf("--times names %s, but must name a time for each of the %d samples", a, samples)
	}
	times, err := readTimes(ctx, a, r.mapping.time)
	if err != nil {
		return fmt.Errorf("--times %.64s: %w", name, err)
	}
	if len(times) == 1 {
		return nil
	}
	step, even := times.step()
	if step > longestStepS {
		return fmt.Errorf("--times %.64s has steps of %.4g, but must be in seconds", name, step)
	}
	tolerance := evenTolerance / float64(len(times))
	if !even {
		r.grid.TimesS = times
		tolerance = nominalInterval
	}
	r.note("times from %.64s, %s", name, describeSteps(times))

	difference := math.Abs(r.grid.IntervalS/step - 1)
	if r.sources["interval"] != Assumed && difference <= tolerance {
		return nil
	}
	if r.sources["interval"] != Assumed && difference > nominalInterval {
		r.warn("The interval is given as %.4g ms, but %.64s, read as seconds, "+
			"has steps of %.4g ms. The times are used.", r.grid.IntervalS*1e3, filepath.Base(name), step*1e3)
	}
	r.grid.IntervalS = step
	r.sources["interval"] = fmt.Sprintf("from %.64s", name)
	return nil
}

func describeSteps(times sampleTimes) string {
	if _, even := times.step(); even {
		return "evenly spaced"
	}
	steps := times.steps()
	return fmt.Sprintf("%.4g to %.4g ms apart", slices.Min(steps)*1e3, slices.Max(steps)*1e3)
}

var timeLikeName = regexp.MustCompile(`(?i)time|stamp|clock|epoch|(^|_)(t|ts|tt|tsf|tvec|secs?|seconds)(_|$)`)

// warnOfUnusedTimes names a variable that looks like the samples' times, if they would change the result.
func (r *reader) warnOfUnusedTimes(ctx context.Context) {
	const mostTried = 32 // each may mean inflating a whole struct
	samples := r.mapping.axes.length(timeAxis)
	if r.own != nil || r.mapping.time.Len() < 2 {
		return
	}
	var named, others []arrayfile.Array
	for _, a := range r.file.Arrays {
		if !isVectorOf(samples, a) || a.Name == r.options.Delays || !isNearest(r.file, a, r.variable.parts[0]) {
			continue
		}
		if timeLikeName.MatchString(a.Leaf()) {
			named = append(named, a)
		} else {
			others = append(others, a)
		}
	}
	candidates := append(named, others...)
	for i, a := range candidates[:min(len(candidates), mostTried)] {
		times, err := readTimes(ctx, a, r.mapping.time)
		if err != nil {
			continue // they do not rise, so they are something else
		}
		hasTimeLikeName := i < len(named)
		step, even := times.step()
		switch {
		case !even && (hasTimeLikeName || isNearlyRegular(times)):
			r.warn("%.64s looks like the samples' times, and they are uneven, but the samples are taken as evenly "+
				"spaced; add --times %.64[1]s, in seconds.", a.Name)
		case even && hasTimeLikeName && !agreesInSomeUnit(step, r.grid.IntervalS):
			r.warn("%.64s looks like the samples' times, %.4g apart, but the interval is taken as %.4g ms; "+
				"add --times %.64[1]s, in seconds.", a.Name, step, r.grid.IntervalS*1e3)
		}
		if hasTimeLikeName || !even && isNearlyRegular(times) {
			return
		}
	}
}

func isNearest(file *arrayfile.File, a, to arrayfile.Array) bool {
	best, _ := nearest(file, a.Leaf(), to)
	return best.Name == a.Name
}

// isNearlyRegular tells a clock with jitter or gaps from other rising values, such as sorted delays.
func isNearlyRegular(times sampleTimes) bool {
	const leastSamples = 8 // fewer rise too often by chance
	steps := times.steps()
	return len(times) >= leastSamples && stats.Quantile(steps, 0.75) < 2*stats.Quantile(steps, 0.25)
}

// agreesInSomeUnit reports whether a step is the interval in seconds or a smaller unit, or just counts the samples.
func agreesInSomeUnit(step, intervalS float64) bool {
	return step == 1 || slices.ContainsFunc([]float64{1, 1e-3, 1e-6, 1e-9}, func(unitS float64) bool {
		return math.Abs(step*unitS/intervalS-1) < sameInterval
	})
}
