package method

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var autoMethod = Method{
	Name:  "auto",
	Title: "Auto",
	About: "The method and history that best predict the data's own past.",
	Slow:  true,
	// It is judged on what was observed, and each entrant repairs that for itself.
	TakesHoles: true,
	fit:        fitAuto,
}

const (
	// A backtest holds out a fifth of the samples, up to this many. More would leave too short a history to judge by.
	mostHeld = 8
	// Small data is tested from several origins, since one held-out tail is luck. Their entries are limited, for time.
	mostOrigins, entriesForOrigins = 4, 1 << 17
	// shortestHistory still lets PAD and Prony reach their order.
	shortestHistory = 16
	// An entrant this far behind is tried no further.
	// One origin is seldom so misleading, and joint is slow where it is poor.
	hopelessDB = 4
	// preferenceDB is how much better an entrant must do than one listed before it, so that noise does not decide.
	preferenceDB = 0.2
)

// entrant is a method with a length of history, and how it did.
type entrant struct {
	method  Method
	samples int // the latest that it reads, or 0 for all

	errorsDB []float64 // one for each origin
	// outrun is set once it is too far behind to be worth more fits.
	outrun bool
}

// entrants lists what is worth trying on a history of that length, the preferred first.
func entrants(samples int) []entrant {
	list := []entrant{{method: jointMethod}} // it chooses its own history
	for _, m := range []Method{mdmpMethod, padMethod, pronyMethod} {
		list = append(list, entrant{method: m})
		for length := shortestHistory; 3*length <= 2*samples; length *= 2 {
			list = append(list, entrant{method: m, samples: length})
		}
	}
	list = append(list, entrant{method: meanMethod})
	for length := 2; length < samples; length *= 2 {
		list = append(list, entrant{method: meanMethod, samples: length})
	}
	return append(list, entrant{method: noneMethod})
}

func fitAuto(ctx context.Context, in Input, _ Settings) (Model, error) {
	const leastSamples = 4 // three to learn from, and one to be judged on
	g := in.Tensor.Grid
	if g.Samples < leastSamples {
		return fitEntrant(ctx, in, entrant{method: jointMethod}, "Auto took Joint, since so few samples allow no test.")
	}

	held := max(1, min(g.Samples/5, mostHeld))
	list := entrants(g.Samples - held)
	for _, origin := range originsOf(in.Tensor, held) {
		leaderDB := best(list, isRunning).errorDB()
		for i, e := range list {
			if e.outrun || e.errorDB() > leaderDB+hopelessDB {
				list[i].outrun = true
				continue
			}
			list[i].errorsDB = append(e.errorsDB, e.backtest(ctx, in.Tensor, origin, held))
		}
	}
	if err := ctx.Err(); err != nil {
		return Model{}, err
	}

	winner := best(list, isRunning)
	model, err := fitEntrant(ctx, in, winner, reasonFor(winner, list, held))
	if err != nil || !winner.method.WholeSteps {
		return model, err
	}
	in.OnDraft = nil
	between := best(list, func(e entrant) bool { return !e.method.WholeSteps })
	return fillBetweenSteps(ctx, in, model, between)
}

// backtest returns the entrant's error on the held samples from origin on,
// or +Inf if it cannot learn from those before.
func (e entrant) backtest(ctx context.Context, h *csi.Tensor, origin, held int) (errorDB float64) {
	model, err := e.asMethod().Fit(ctx, Input{Tensor: observed.Window(h, 0, origin)}, Settings{})
	if err != nil {
		return math.Inf(1)
	}
	misses := backtest.Misses(ctx, model.Predictor.Predict, h, origin, origin+held)
	return stats.Decibels(backtest.ErrorRatio(misses))
}

// errorDB is the mean over the origins tried so far, or 0 before the first.
func (e entrant) errorDB() float64 {
	return floats.Sum(e.errorsDB) / float64(max(1, len(e.errorsDB)))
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
	winner := entrant{method: noneMethod, errorsDB: []float64{math.Inf(1)}}
	for _, e := range list {
		if eligible(e) && e.errorDB() < winner.errorDB()-preferenceDB {
			winner = e
		}
	}
	return winner
}

// reasonFor gives the winner's error beside the best of each other method that was tried on the same samples.
func reasonFor(winner entrant, list []entrant, held int) string {
	ranked := slices.DeleteFunc(slices.Clone(list), func(e entrant) bool { return e.outrun })
	slices.SortStableFunc(ranked, func(a, b entrant) int { return cmp.Compare(a.errorDB(), b.errorDB()) })
	named := []string{winner.method.Title}
	others := ""
	for _, e := range ranked {
		if !slices.Contains(named, e.method.Title) && !math.IsInf(e.errorDB(), 1) {
			named = append(named, e.method.Title)
			others += fmt.Sprintf(", %s %+.1f", e.method.Title, e.errorDB())
		}
	}
	const sentence = "Auto took %s. It predicted the data's own past best, up to %d ahead: %+.1f dB%s."
	return fmt.Sprintf(sentence, winner, held, winner.errorDB(), others)
}

func (e entrant) String() string {
	if e.samples == 0 {
		return e.method.Title
	}
	return fmt.Sprintf("%s on the last %d samples", e.method.Title, e.samples)
}

func fitEntrant(ctx context.Context, in Input, e entrant, reason string) (Model, error) {
	chosen := e.asMethod()
	model, err := chosen.Fit(ctx, in, Settings{})
	model.Notes = append([]string{reason}, model.Notes...)
	model.Chosen = &chosen
	return model, err
}

// asMethod returns the entrant's method, reading only its length of history.
func (e entrant) asMethod() Method {
	shortened := e.method
	shortened.TakesHoles = true // the method itself repairs only what it reads
	shortened.fit = func(ctx context.Context, in Input, settings Settings) (Model, error) {
		g := in.Tensor.Grid
		if e.samples == 0 || e.samples >= g.Samples {
			return e.method.Fit(ctx, in, settings)
		}
		first := g.Samples - e.samples
		model, err := e.method.Fit(ctx, Input{Tensor: observed.Window(in.Tensor, first, g.Samples)}, settings)
		if model.Paths != nil {
			model.Paths.List = timedFrom(model.Paths.List, -g.TimeS(first))
		}
		return model, err
	}
	return shortened
}

// timedFrom returns the same paths with their time counted from startS.
func timedFrom(paths []csi.Path, startS float64) []csi.Path {
	moved := slices.Clone(paths)
	for i, p := range paths {
		moved[i].Gain *= linalg.Phasor(p.DopplerHz * startS)
		moved[i].DelayS += p.Drift * startS
	}
	return moved
}

// fillBetweenSteps lets a model that predicts only whole steps hand the other CSI delays to an entrant.
func fillBetweenSteps(ctx context.Context, in Input, model Model, e entrant) (Model, error) {
	filler, err := e.asMethod().Fit(ctx, in, Settings{})
	if err != nil {
		return Model{}, err
	}
	model.Predictor = stepsOrElse{in.Tensor.Grid, *model.Chosen, model.Predictor, filler.Predictor}
	model.Bytes += filler.Bytes
	model.Notes[0] += fmt.Sprintf(" Between whole steps it uses %s.", e)
	return model, nil
}

type stepsOrElse struct {
	grid          csi.Grid
	stepping      Method
	steps, filler Predictor
}

func (p stepsOrElse) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	if p.stepping.Reaches(p.grid, csiDelayS) == nil {
		p.steps.Predict(ctx, dst, csiDelayS)
		return
	}
	p.filler.Predict(ctx, dst, csiDelayS)
}
