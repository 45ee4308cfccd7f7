package model

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/internal/theory"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Theory is what MDMP gives on average over the noise, worked out to first order from the true paths.
// A figure that is not known is NaN.
type Theory struct {
	// Absent, if not "", says why the theory does not hold. Only MarginDB may then be known.
	Absent string
	// Paths has the RMS errors for each of the result's Truth, and RMSE their RMS.
	Paths []Deviation
	RMSE  Deviation
	// SliceBound is the Cramér–Rao bound on RMSE for a method that reads what the pencils do:
	// one sample for an angle or a delay, and one subcarrier for a Doppler.
	SliceBound Deviation
	NMSEDB     float64
	// MarginDB is how far the weakest path's singular value stands over those of the noise, in the worst pencil.
	MarginDB float64
}

// Holds reports whether there is a theory. It is false for nil.
func (t *Theory) Holds() bool { return t != nil && t.Absent == "" }

// DenseFlops is what MDMP would cost as the paper gives it: Σ max(m, n)·min(m, n)² over the m×n matrices that it decomposes.
func (s Scenario) DenseFlops() float64 { return s.Room().DenseFlops(s.settings.Drift) }

// TheoryOf returns the result's Theory if the outcome is MDMP's, and else nil.
func (r *Result) TheoryOf(o Outcome) *Theory {
	if o.Method != method.MDMP {
		return nil
	}
	return r.Theory
}

// Theory returns what to expect of MDMP in the scenario, without running it.
func (r *Runner) Theory(ctx context.Context, s Scenario) (*Theory, error) {
	if err := r.check(s); err != nil {
		return nil, err
	}
	expected, err := r.expect(ctx, s)
	var breakdown theory.Breakdown
	if errors.As(err, &breakdown) {
		absent := &Theory{Absent: string(breakdown), RMSE: match.Unknown, SliceBound: match.Unknown, NMSEDB: math.NaN()}
		absent.MarginDB = expected.MarginDB
		return absent, nil
	}
	if err != nil {
		return nil, err
	}
	paths := make([]Deviation, len(expected.Paths))
	for i, d := range expected.Paths {
		paths[i] = Deviation(d)
	}
	return &Theory{
		Paths:      paths,
		RMSE:       Deviation(*match.RootMeanSquare(expected.Paths)),
		SliceBound: Deviation(*match.RootMeanSquare(expected.SliceBounds)),
		NMSEDB:     expected.NMSEDB,
		MarginDB:   expected.MarginDB,
	}, nil
}

// WithTheory returns the result with its Theory, if it lacks one and MDMP is among its methods.
func (r *Runner) WithTheory(ctx context.Context, result *Result) (*Result, error) {
	if !result.LacksTheory() {
		return result, nil
	}
	completed := *result
	var err error
	completed.Theory, err = r.Theory(ctx, result.Scenario)
	return &completed, err
}

// LacksTheory reports whether WithTheory has anything to add.
func (r *Result) LacksTheory() bool {
	return r.Theory == nil && slices.Contains(r.Scenario.Methods(), method.MDMP)
}

// hasQuickTheory is true if working it out, or finding that there is none, adds little to a run.
func (s Scenario) hasQuickTheory() bool {
	return s.outsideTheory() != "" || theory.IsQuick(s.Grid(), s.truePathCount())
}

// outsideTheory gives the reasons that need no computing, or "".
func (s Scenario) outsideTheory() theory.Breakdown {
	c := s.source
	faults := c.receiver
	faults.Lost = impair.Receiver{}.Lost
	switch paths := s.truePathCount(); {
	case c.recording != nil:
		return "There is no theory for a file: it needs the true paths, in white noise alone."
	case paths == 0:
		return "There is no theory without paths."
	case math.IsInf(c.snrDB, 1):
		return "There is no theory without noise: only rounding is left, which it does not cover."
	case faults != impair.Receiver{} || c.align != align.None:
		return "There is no theory for a faulty receiver, or for aligned samples."
	case s.settings.Order != 0 && s.settings.Order != paths:
		return "There is no theory for an order other than the number of paths."
	case s.Room().TooSmall():
		return "There is no theory at these sizes: the pencil is too small for the paths."
	}
	return ""
}

// analysis is a channel's theory, or why it has none at any pencil size.
type analysis struct {
	channel   *theory.Channel
	breakdown theory.Breakdown
}

func (r *Runner) expect(ctx context.Context, s Scenario) (theory.Expected, error) {
	unknown := theory.Expected{MarginDB: math.NaN()}
	if reason := s.outsideTheory(); reason != "" {
		return unknown, reason
	}
	found, err := r.analyses.Do(ctx, s.source.withoutDraw(), func() (analysis, int, error) {
		found, err := r.analyse(ctx, newTarget(s))
		return found, 1, err
	})
	if err != nil {
		return unknown, err
	}
	if found.breakdown != "" {
		return unknown, found.breakdown
	}
	return found.channel.At(ctx, s.Options(), s.csiDelayMs/1e3)
}

func (r *Runner) analyse(ctx context.Context, t *target) (found analysis, err error) {
	bound, err := r.channelBound(ctx, t)
	if bound.Unresolved {
		found.breakdown = "There is no theory here: some rays cannot be told from other rays or from the noise."
	}
	if err != nil || bound.Unresolved {
		return found, err
	}
	found.channel, err = theory.New(ctx, t.Grid, append([][]csi.Path{t.Paths}, t.Further...), t.Noise.SNRDB)
	if errors.As(err, &found.breakdown) {
		return found, nil
	}
	return found, err
}
