package method

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var autoMethod = Method{
	Name:  "auto",
	Title: "Auto",
	About: "The method and history that best predict the data's own past.",
	Slow:  true,
	// It is judged on what was observed, and each entrant repairs that for itself.
	TakesHoles:  true,
	SharesPaths: true,
	fit:         fitAuto,
	needEntries: autoNeed,
}

// LeastForBacktest is the fewest samples that allow a backtest: three to learn from, and one to be judged on.
const LeastForBacktest = 4

const (
	// A backtest holds out a fifth of the samples, up to this many. More would leave too short a history to judge by.
	mostHeld = 8
	// shortestHistory still lets PAD and Prony reach their order.
	shortestHistory = 16
)

// entrant is a method with a length of history, and how it did.
type entrant struct {
	method  Method
	samples int // the latest that it reads, or 0 for all

	// trials has its misses in each fold that it was tried on. They are nil where it could not learn.
	trials [][]backtest.Miss
	// errorDB pools the samples of each trial, as a score does, and is the mean over the trials.
	errorDB float64
	// handicapDB is added to its errors where entrants are compared.
	handicapDB float64
	// outrun is set once it is too far behind to be worth more fits.
	outrun bool
}

// entrants lists what is worth trying on a history of that length, the preferred first.
func entrants(samples int) []entrant {
	list := []entrant{{method: jointMethod}} // it chooses its own history
	for _, m := range []Method{mdmpMethod, padMethod, pronyMethod} {
		list = append(list, entrant{method: m})
		// A cut by less than half would win its backtest by luck, and lose more samples in the final fit.
		for length := shortestHistory; 2*length <= samples; length *= 2 {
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
	testable := repair.SinceLastPause(in.Tensor) // a backtest across a pause says nothing of the next steps
	if len(testable) < LeastForBacktest {
		return fitWinner(ctx, in, entrant{method: jointMethod}, "Auto took Joint, since so few samples allow no test.")
	}

	held := max(1, min(len(testable)/5, mostHeld))
	list := entrants(len(testable) - held)
	for i := range list[1:] { // all but joint
		list[1+i].handicapDB = luckDB / float64(in.Tensor.Grid.SampleSize())
	}
	reach := compete(ctx, list, in, foldsOf(in.Tensor, testable, held))
	if err := ctx.Err(); err != nil {
		return Model{}, err
	}

	winner := best(list, overall)
	model, err := fitWinner(ctx, in, winner, reasonFor(winner, list, reach))
	for _, l := range legsBefore(winner, list, reach) {
		if err == nil {
			model, err = withLeg(ctx, in, model, l)
		}
	}
	return model, err
}

// reasonFor gives the winner's error beside the best of each other method that was tried on the same samples.
func reasonFor(winner entrant, list []entrant, reach int) string {
	ranked := slices.DeleteFunc(slices.Clone(list), func(e entrant) bool { return e.outrun })
	slices.SortStableFunc(ranked, func(a, b entrant) int { return cmp.Compare(a.errorDB, b.errorDB) })
	named := []string{winner.method.Title}
	others := ""
	for _, e := range ranked {
		if !slices.Contains(named, e.method.Title) && !math.IsInf(e.errorDB, 1) {
			named = append(named, e.method.Title)
			others += fmt.Sprintf(", %s %+.1f", e.method.Title, e.errorDB)
		}
	}
	const sentence = "Auto took %s. No other predicted the data's own past clearly better, up to %d ahead: %+.1f dB%s."
	return fmt.Sprintf(sentence, winner, reach, winner.errorDB, others)
}

func (e entrant) String() string {
	if e.samples == 0 {
		return e.method.Title
	}
	return fmt.Sprintf("%s on the last %d samples", e.method.Title, e.samples)
}

func fitWinner(ctx context.Context, in Input, e entrant, reason string) (Model, error) {
	model, err := fitEntrant(ctx, in, e)
	model.Notes = append([]string{reason}, model.Notes...)
	return model, err
}

// fitEntrant fits all the samples, for any CSI delay.
func fitEntrant(ctx context.Context, in Input, e entrant) (Model, error) {
	chosen := e.asMethod()
	model, err := chosen.Fit(ctx, in, Settings{})
	if err != nil {
		return Model{}, err
	}
	model.Chosen = &chosen
	return withAnyDelay(ctx, in, model)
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
		latest, err := in.Window(ctx, first, g.Samples)
		if err != nil {
			return Model{}, err
		}
		model, err := e.method.Fit(ctx, latest, settings)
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

// withAnyDelay lets the model of a method that moves in whole steps predict between them too.
func withAnyDelay(ctx context.Context, in Input, model Model) (Model, error) {
	if !model.Chosen.WholeSteps || in.Tensor.Grid.TimesS != nil { // uneven times have seen to it
		return model, nil
	}
	even, err := in.repaired(ctx)
	if err != nil {
		return Model{}, err
	}
	model.Predictor = newBetweenSteps(ctx, model.Predictor, even.input.Tensor)
	return model, ctx.Err()
}
