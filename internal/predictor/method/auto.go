package method

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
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
	// shortestHistory still lets PAD and Prony reach their order.
	shortestHistory = 16
)

// entrant is a method with a length of history, and how it did.
type entrant struct {
	method  Method
	samples int // the latest that it reads, or 0 for all

	// sumsDB has its errors up to 1, 2, … steps ahead, each summed over the origins tried.
	sumsDB []float64
	// errorDB is the mean of the one that counts.
	errorDB float64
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
	reach := compete(ctx, list, in.Tensor, held)
	if err := ctx.Err(); err != nil {
		return Model{}, err
	}

	winner := best(list, isRunning)
	model, err := fitEntrant(ctx, in, winner, reasonFor(winner, list, reach))
	if err != nil || !winner.method.WholeSteps {
		return model, err
	}
	in.OnDraft = nil
	between := best(list, func(e entrant) bool { return !e.method.WholeSteps })
	return fillBetweenSteps(ctx, in, model, between)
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
	const sentence = "Auto took %s. It predicted the data's own past best, up to %d ahead: %+.1f dB%s."
	return fmt.Sprintf(sentence, winner, reach, winner.errorDB, others)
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
