package method

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// Small data is tested from several origins, since one held-out tail is luck. Their entries are limited, for time.
	mostOrigins, entriesForOrigins = 4, 1 << 17
	// An entrant this far behind is tried no further.
	// One origin is seldom so misleading, and joint is slow where it is poor.
	hopelessDB = 4
	// preferenceDB is how much better an entrant must do than one listed before it, so that noise does not decide.
	preferenceDB = 0.2
	// luckDB is by how much luck can favour an entrant on samples of one entry. With less, joint often loses a backtest
	// of one series to a worse method; with more, it is kept where it fails.
	luckDB = 6
)

// compete backtests auto's entrants and sets their errors. It returns how many steps ahead those reach.
func compete(ctx context.Context, list []entrant, in Input, folds []fold) (reach int) {
	for _, f := range folds {
		dropHopeless(list)
		early, err := in.Window(ctx, 0, f.origin) // one for all, so that they share its repair
		if err != nil {
			break
		}
		for i, e := range list {
			if !e.outrun {
				list[i].trials = append(e.trials, e.backtest(ctx, early, in.Tensor, f))
			}
		}
		reach = usefulReach(list, f.held)
		for i, e := range list {
			list[i].errorDB = e.meanErrorDB(0, reach)
		}
	}
	return reach
}

// dropHopeless marks the entrants that are far behind, both overall and on the first step.
func dropHopeless(list []entrant) {
	leaderDB := overall(best(list, overall))
	nextLeaderDB := onNextSample(best(list, onNextSample))
	for i, e := range list {
		if overall(e) > leaderDB+hopelessDB && onNextSample(e) > nextLeaderDB+hopelessDB {
			list[i].outrun = true
		}
	}
}

func overall(e entrant) float64      { return e.errorDB + e.handicapDB }
func onNextSample(e entrant) float64 { return e.meanErrorDB(0, 1) + e.handicapDB }

// usefulReach is the most steps ahead that any entrant predicts usefully, or all of them if none ever does.
// Past it every error is large, and luck would choose among them.
func usefulReach(list []entrant, held int) int {
	for reach := held; reach >= 1; reach-- {
		isUseful := func(e entrant) bool { return !e.outrun && e.meanErrorDB(0, reach) <= stats.UsefulDB }
		if slices.ContainsFunc(list, isUseful) {
			return reach
		}
	}
	return held
}

// backtest returns the entrant's misses in a fold, or nil if it cannot learn from so few samples.
func (e entrant) backtest(ctx context.Context, early Input, h *csi.Tensor, f fold) []backtest.Miss {
	model, err := e.asMethod().Fit(ctx, early, Settings{})
	if err != nil {
		return nil
	}
	return backtest.Misses(ctx, model.Predictor.Predict, h, early.Aligned, f.origin, f.end)
}

// meanErrorDB pools the misses of each trial from one step up to another. It is +Inf if a trial has none.
func (e entrant) meanErrorDB(first, end int) (mean float64) {
	for _, misses := range e.trials {
		if len(misses) <= first {
			return math.Inf(1)
		}
		ratio := backtest.ErrorRatio(misses[first:min(end, len(misses))])
		mean += stats.Decibels(ratio) / float64(len(e.trials))
	}
	return mean
}

// fold is one backtest. It learns from the samples before origin, and holds out the observed ones from there up to end.
type fold struct{ origin, end, held int }

// foldsOf holds out the last of the testable samples, and for small data also some a little earlier.
func foldsOf(h *csi.Tensor, testable []int, held int) (folds []fold) {
	add := func(first int) {
		folds = append(folds, fold{origin: testable[first-1] + 1, end: testable[first+held-1] + 1, held: held})
	}
	samples := len(testable)
	count := min(mostOrigins, entriesForOrigins/len(h.Data))
	stride := max(1, held/2)
	add(samples - held)
	for first := samples - held - stride; len(folds) < count && 3*first >= 2*samples; first -= stride {
		add(first)
	}
	return folds
}

// best returns the entrant with the least error, of those that are still in the running.
func best(list []entrant, errorDB func(entrant) float64) entrant {
	winner := entrant{method: jointMethod, errorDB: math.Inf(1)}
	leastDB := math.Inf(1)
	for _, e := range list {
		if !e.outrun && errorDB(e) < leastDB-preferenceDB {
			winner = e
			leastDB = errorDB(e)
		}
	}
	return winner
}
