package sweep

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// ProfileQuestion asks for one scenario, with its own seed, over the range of one parameter.
// It is the same wherever that parameter stands now.
type ProfileQuestion struct {
	base            model.Scenario
	param           *model.Param
	low, high, step float64
}

// Profile is the answer so far. A value that has been handed out never changes.
type Profile struct {
	// Results are in no order. A value that cannot be run has none.
	Results []*model.Result
}

// AskProfile returns the question for the first method.
func AskProfile(s model.Scenario, p *model.Param) ProfileQuestion {
	q := ProfileQuestion{param: p}
	q.low, q.high, q.step = p.Span(s)
	q.base, _ = s.With(model.Setting{Name: "method", Value: s.Methods()[0]}) // a chosen method is a valid one
	// The top of the range pulls no pencil size down.
	if top, err := q.base.With(p.Setting(q.high)); err == nil {
		q.base = top
	}
	return q
}

// values returns the settings to run, from coarse to fine. They crowd towards both ends
// as Chebyshev's nodes do, because that is where a pencil's error climbs.
func (q ProfileQuestion) values() (values []float64) {
	const intervals = 32 // a power of 2; a small chart has 44 dots across
	add := func(value float64) {
		value = max(q.low, min(q.high, nthStep(0, q.step, int(math.Round(value/q.step)))))
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	for stride := intervals / 2; stride >= 1; stride /= 2 {
		for i := 0; i <= intervals; i += stride {
			share := (1 - math.Cos(math.Pi*float64(i)/intervals)) / 2
			add(q.low + share*(q.high-q.low))
		}
	}
	return values
}

// Answer runs the scenarios as background jobs, and reports after each.
func (q ProfileQuestion) Answer(ctx context.Context, runner *model.Runner, progress func(*Profile)) (*Profile, error) {
	// A slow scenario gets a coarser curve, so that a resting explorer soon falls idle.
	const leastValues, budget = 9, 3 * time.Second
	values := q.values()
	latest := &Profile{}
	var mu sync.Mutex
	var spent atomic.Int64
	err := work.For(ctx, len(values), func(i int) {
		if i >= leastValues && time.Duration(spent.Load()) > budget {
			return
		}
		s, err := q.base.With(q.param.Setting(values[i]))
		if err != nil {
			return
		}
		result, err := work.Do(work.Serial(ctx), work.Background, func(ctx context.Context) (*model.Result, error) {
			return runner.Score(ctx, s)
		})
		if err != nil {
			return
		}
		spent.Add(int64(result.Outcomes[0].Elapsed))
		mu.Lock()
		defer mu.Unlock()
		latest = &Profile{Results: append(slices.Clip(latest.Results), result)}
		progress(latest)
	})
	return latest, err
}
