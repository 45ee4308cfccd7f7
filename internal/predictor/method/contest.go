package method

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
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
)

// compete backtests auto's entrants and sets their errors. It returns how many steps ahead those reach.
func compete(ctx context.Context, list []entrant, h *csi.Tensor, held int) (reach int) {
	for i := range list {
		list[i].sumsDB = make([]float64, held)
	}
	for tried, origin := range originsOf(h, held) {
		leaderDB := best(list, isRunning).errorDB
		for i, e := range list {
			if e.outrun || e.errorDB > leaderDB+hopelessDB {
				list[i].outrun = true
				continue
			}
			floats.Add(e.sumsDB, e.backtest(ctx, h, origin, held))
		}
		origins := float64(tried + 1)
		reach = usefulReach(list, held, origins)
		for i, e := range list {
			if !e.outrun {
				list[i].errorDB = e.sumsDB[reach-1] / origins
			}
		}
	}
	return reach
}

// usefulReach is the most steps ahead that any entrant predicts usefully, or all of them if none ever does.
// Past it every error is large, and luck would choose among them.
func usefulReach(list []entrant, held int, origins float64) int {
	for reach := held; reach >= 1; reach-- {
		isUseful := func(e entrant) bool { return !e.outrun && e.sumsDB[reach-1]/origins <= stats.UsefulDB }
		if slices.ContainsFunc(list, isUseful) {
			return reach
		}
	}
	return held
}

// backtest returns the entrant's errors up to each of the held samples from origin on.
// They are +Inf if it cannot learn from the samples before.
func (e entrant) backtest(ctx context.Context, h *csi.Tensor, origin, held int) []float64 {
	model, err := e.asMethod().Fit(ctx, Input{Tensor: observed.Window(h, 0, origin)}, Settings{})
	if err != nil {
		return slices.Repeat([]float64{math.Inf(1)}, held)
	}
	misses := backtest.Misses(ctx, model.Predictor.Predict, h, origin, origin+held)
	errorsDB := make([]float64, held)
	for i := range errorsDB {
		soFar := misses[:min(i+1, len(misses))] // lost samples have none
		errorsDB[i] = stats.Decibels(backtest.ErrorRatio(soFar))
	}
	return errorsDB
}

// originsOf returns where backtests start: before the last held samples, and for small data also a little earlier.
func originsOf(h *csi.Tensor, held int) []int {
	samples := h.Grid.Samples
	count := min(mostOrigins, entriesForOrigins/len(h.Data))
	stride := max(1, held/2)
	origins := []int{samples - held}
	for next := samples - held - stride; len(origins) < count && 3*next >= 2*samples; next -= stride {
		origins = append(origins, next)
	}
	return origins
}

func isRunning(e entrant) bool { return !e.outrun }

// best returns the eligible entrant with the least error.
func best(list []entrant, eligible func(entrant) bool) entrant {
	winner := entrant{method: noneMethod, errorDB: math.Inf(1)}
	for _, e := range list {
		if eligible(e) && e.errorDB < winner.errorDB-preferenceDB {
			winner = e
		}
	}
	return winner
}
