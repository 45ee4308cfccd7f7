package csifile

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/sampling"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

const (
	// sameStep is the relative difference within which the grid agrees with even times or tones.
	sameStep = 0.01
	// nominalInterval is the same for uneven times, whose median step scatters about the nominal one.
	nominalInterval = 0.25
	// Without a unit, steps over longStepS may be in a smaller one, and those over longestStepS must be: no channel is
	// coherent for that long.
	longStepS    = 0.2
	longestStepS = 10
)

// timeUnitFlags are the values of --time-unit.
var timeUnitFlags = []string{"s", "ms", "us", "ns"}

var timeUnits = units{
	"s": 1, "sec": 1, "second": 1, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400,
	"ms": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "µs": 1e-6, "microseconds": 1e-6, "ns": 1e-9, "nanoseconds": 1e-9,
}

func (r *reader) readTimes(ctx context.Context, a arrayfile.Array) (sampling.Times, error) {
	clock, err := readVector(ctx, a, r.mapping.time)
	if err != nil {
		return sampling.Times{}, err
	}
	return sampling.NewTimes(clock, r.mapping.time.From)
}

// applyTimes puts the times that --times names into the grid.
func (r *reader) applyTimes(ctx context.Context) error {
	name := r.options.Times
	a, done, err := r.openBeside(ctx, "--times", name)
	defer done()
	if err != nil {
		return err
	}
	if samples := r.mapping.axes.length(timeAxis); !isVectorOf(samples, a) {
		return fmt.Errorf("--times names %s, but must name a time for each of the %d samples", a, samples)
	}
	if r.mapping.time.Len() == 1 {
		return nil
	}
	times, err := r.readTimes(ctx, a)
	if err != nil {
		return fmt.Errorf("--times %.64s: %w", name, err)
	}
	unitS, err := r.timeUnitS(a, times)
	if err != nil {
		return err
	}
	stepS := times.Step * unitS
	tolerance := sampling.EvenTolerance / float64(len(times.Elapsed))
	spread := "evenly spaced"
	if !times.IsEven {
		linalg.Scale(unitS, times.Elapsed)
		r.grid.TimesS = times.Elapsed
		tolerance = nominalInterval
		spread = fmt.Sprintf("%.4g to %.4g ms apart", slices.Min(times.Steps)*unitS*1e3, slices.Max(times.Steps)*unitS*1e3)
	}
	if times.CounterBits > 0 {
		spread += fmt.Sprintf(", on a counter that wraps at %d bits", times.CounterBits)
	}
	r.note("times from %.64s, %s", name, spread)

	difference := math.Abs(r.grid.IntervalS/stepS - 1)
	if r.sources["interval"] != Assumed && difference <= tolerance {
		return nil
	}
	if r.sources["interval"] != Assumed && difference > nominalInterval {
		r.warn("The interval is given as %.4g ms, but %.64s has steps of %.4g ms. The times are used.",
			r.grid.IntervalS*1e3, filepath.Base(name), stepS*1e3)
	}
	r.grid.IntervalS = stepS
	r.sources["interval"] = fmt.Sprintf("from %.64s", name)
	return nil
}

// timeUnitS returns the unit of the times: the user's, the file's, or else seconds if they could be.
func (r *reader) timeUnitS(a arrayfile.Array, times sampling.Times) (float64, error) {
	given, stated := timeUnits[r.options.TimeUnit], timeUnits.of(a)
	name := filepath.Base(r.options.Times)
	advice := "give its unit, as in " + r.timeUnitAdvice(times)
	switch {
	case given != 0 && stated != 0 && given != stated:
		r.warn("%.64s counts units of %g s by its own account, but --time-unit is followed.", name, stated)
	case given != 0 || stated != 0:
	case a.Unit != "":
		return 0, fmt.Errorf("--times %.64s is in %.40q, which mdmp does not know; %s", name, a.Unit, advice)
	case times.Step > longestStepS:
		return 0, fmt.Errorf("--times %.64s has steps of %.4g, too long to be seconds; %s", name, times.Step, advice)
	case times.Step > longStepS:
		r.warn("%.64s is read as seconds, but its steps of %.4g are long; %s.", name, times.Step, advice)
	}
	return cmp.Or(given, stated, 1), nil
}

// likelyTimeUnit returns the unit in which the step is the interval, or else is nearest to it. An assumed interval
// says little, so then it is the unit that puts the step between 0.2 and 200 ms.
func (r *reader) likelyTimeUnit(times sampling.Times) string {
	const usualStepS = 6.3e-3
	thousands := math.Log10(times.Step/r.grid.IntervalS) / 3
	if r.sources["interval"] == Assumed && math.Abs(thousands-math.Round(thousands)) > sameStep {
		thousands = math.Log10(times.Step/usualStepS) / 3
	}
	return timeUnitFlags[int(max(0, min(math.Round(thousands), float64(len(timeUnitFlags)-1))))]
}

// timeUnitAdvice suggests a unit, with the step that it would give, since only the user can know.
func (r *reader) timeUnitAdvice(times sampling.Times) string {
	unit := r.likelyTimeUnit(times)
	return fmt.Sprintf("--time-unit %s if the samples are about %.3g ms apart", unit, times.Step*timeUnits[unit]*1e3)
}

// warnOfUnusedTimes names a variable that looks like the samples' times, if they would change the result.
func (r *reader) warnOfUnusedTimes(ctx context.Context) {
	if r.mapping.time.Len() < 2 {
		return
	}
	for a, isNamed := range r.vectorsAlong(timeAxis) {
		times, err := r.readTimes(ctx, a)
		if err != nil && isNamed {
			r.warnIfRising(ctx, a, r.mapping.time, err)
		}
		if err != nil || !isNamed && (times.IsEven || !times.IsNearlyRegular()) {
			continue
		}
		flags := "--times " + text.ShellQuote(a.Name)
		unitS := timeUnits.of(a)
		countsSamples := unitS == 0 && times.Step == 1
		if unitS == 0 {
			flags += " " + r.timeUnitAdvice(times)
			unitS = timeUnits[r.likelyTimeUnit(times)]
		}
		if !times.IsEven {
			r.warn("%.64s looks like the samples' times, and they are uneven, but the samples are taken as evenly "+
				"spaced; add %s.", a.Name, flags)
		} else if !countsSamples && math.Abs(times.Step*unitS/r.grid.IntervalS-1) > sameStep {
			r.warn("%.64s looks like the samples' times, %.4g apart, but the interval is taken as %.4g ms; add %s.",
				a.Name, times.Step, r.grid.IntervalS*1e3, flags)
		}
		return
	}
}
