// Package compare runs several methods on one scenario: first for their errors, then for their sum rates.
package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// QuotedSNRDB is the downlink SNR of the sum rate that stands in a table.
const QuotedSNRDB = 20

// Comparison is as much as is known so far.
type Comparison struct {
	Rows        []Row
	Done, Total int

	NoRates    error            // why there are no sum rates, if so
	Shared     *model.Result    // any method's, for what they all share
	Stationary *downlink.Answer // the rates with CSI that is never stale

	cell downlink.Cell
}

// Row is one method. What is nil is still to come.
type Row struct {
	Method  string
	Outcome *model.Outcome
	Rates   *downlink.Answer
}

// Empty returns a comparison that has not begun.
// A small panel gets a user for every four antennas, as the paper's does.
func Empty(s model.Scenario, methods []string) Comparison {
	users := max(1, min(downlink.PaperUsers, s.Grid().Antennas()/4))
	c := Comparison{cell: downlink.Cell{Scenario: s, Users: users, Rates: true}, Total: len(methods)}
	c.NoRates = c.cell.Validate()
	if c.NoRates == nil {
		c.Total += (len(methods) + 1) * c.cell.Links()
	}
	for _, name := range methods {
		c.Rows = append(c.Rows, Row{Method: name})
	}
	return c
}

// Comparer remembers sum rates, so that adding a method or stepping back repeats nothing.
type Comparer struct {
	runner *model.Runner
	rates  *lru.Cache[rateKey, *downlink.Answer]
}

type rateKey struct {
	scenario model.Scenario
	method   string
}

// New returns a Comparer that takes the errors from runner.
func New(runner *model.Runner) *Comparer {
	const remembered = 256
	return &Comparer{runner, lru.New[rateKey, *downlink.Answer](remembered)}
}

// Run fills in a comparison, and gives progress a copy after every step.
func (r *Comparer) Run(
	ctx context.Context, s model.Scenario, methods []string, progress func(Comparison),
) (Comparison, error) {
	c := Empty(s, methods)
	var mu sync.Mutex
	advance := func(steps int) {
		mu.Lock()
		defer mu.Unlock()
		c.Done += steps
		snapshot := c
		snapshot.Rows = slices.Clone(c.Rows)
		progress(snapshot)
	}
	for i, name := range methods {
		result, err := work.Do(ctx, work.Background, func(ctx context.Context) (*model.Result, error) {
			return r.runner.Run(ctx, s.Only(method.Named(name)))
		})
		if err != nil {
			return c, err
		}
		c.Shared = result
		c.Rows[i].Outcome = &result.Outcomes[0]
		advance(1)
	}
	if c.NoRates != nil {
		return c, nil
	}
	var err error
	c.Stationary, err = r.measure(ctx, c.cell, downlink.Stationary, advance)
	if err != nil {
		return c, err
	}
	quickestFirst := slices.Clone(c.Rows)
	byElapsed := func(a, b Row) int { return cmp.Compare(a.Outcome.Elapsed, b.Outcome.Elapsed) }
	slices.SortStableFunc(quickestFirst, byElapsed)
	for _, row := range quickestFirst {
		rates, err := r.measure(ctx, c.cell, row.Method, advance)
		if errors.As(err, new(method.Failure)) { // the other methods still get theirs
			rates, err = &downlink.Answer{Unscored: err.Error()}, nil
		}
		if err != nil {
			return c, err
		}
		c.Rows[slices.Index(methods, row.Method)].Rates = rates
		advance(0)
	}
	return c, nil
}

// untuned resets the settings that a method does not read, so that turning them repeats none of its work.
func untuned(s model.Scenario, m method.Method) model.Scenario {
	if !m.IsOutside {
		s = s.WithCatalog(nil)
	}
	var defaults []model.Setting
	for _, p := range s.Params() {
		if method.Tunes(p.ID()) && !m.TunedBy(p.ID()) {
			defaults = append(defaults, p.To(p.Text(model.Default())))
		}
	}
	s, _ = s.With(defaults...) // these suit every grid
	return s
}

func (r *Comparer) measure(
	ctx context.Context, cell downlink.Cell, name string, advance func(steps int),
) (*downlink.Answer, error) {
	key := rateKey{untuned(cell.Scenario.Only(method.Named(method.None)), method.Named(name)), name}
	if answer, ok := r.rates.Get(key); ok {
		advance(cell.Links())
		return answer, nil
	}
	asks := []downlink.Ask{{Method: name, DelayMs: cell.Scenario.CSIDelayMs()}}
	answers, err := cell.Measure(ctx, asks, func() { advance(1) })
	if err != nil {
		return nil, err
	}
	r.rates.Put(key, &answers[0], 1)
	return &answers[0], nil
}

// Scenario returns what the methods are compared on.
func (c Comparison) Scenario() model.Scenario { return c.cell.Scenario }

// Users returns how many users the sum rates are for.
func (c Comparison) Users() int { return c.cell.Users }

// QuotedRate returns a row's sum rate at QuotedSNRDB, and its share of the stationary one.
// ok is false if it has none, or none yet.
func (c Comparison) QuotedRate(row Row) (rate, share float64, ok bool) {
	if row.Rates == nil || row.Rates.Unscored != "" || c.Stationary == nil {
		return 0, 0, false
	}
	at := slices.Index(downlink.SNRsDB, QuotedSNRDB)
	return row.Rates.Rates[at], row.Rates.Rates[at] / c.Stationary.Rates[at], true
}

// Notes say why methods have no score.
func (c Comparison) Notes() (notes []string) {
	for _, row := range c.Rows {
		if o := row.Outcome; o != nil && o.Unscored != "" && !slices.Contains(notes, o.Unscored+".") {
			notes = append(notes, o.Unscored+".")
		}
	}
	return notes
}
