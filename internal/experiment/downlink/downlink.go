// Package downlink runs the paper's Section V: many users, each with a channel of
// its own that is sampled, predicted and then served by zero forcing.
package downlink

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/precoding"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

const (
	// PaperUsers is the number of users in the paper's cell.
	PaperUsers = 16
	// MaxUsers bounds the memory of a measurement.
	MaxUsers = 256
	// Stationary stands in for a method's name, and means perfect CSI.
	Stationary = "stationary"
	// keptEntries bounds what is kept of each prediction for the sum rate; a wider band is thinned evenly.
	keptEntries = 1 << 15
)

// SNRsDB are the downlink SNRs at which sum rates are given.
var SNRsDB = []float64{0, 5, 10, 15, 20, 25, 30}

// Cell is a scenario with several users. User i has the scenario's seed plus i.
type Cell struct {
	Scenario model.Scenario
	Users    int
	// SpeedsKmh, if set, are shared out among the users in equal groups.
	SpeedsKmh []float64
	// Rates asks for sum rates, and so for each user's second antenna.
	Rates bool
}

// Ask is one method at one CSI delay.
type Ask struct {
	Method  string
	DelayMs float64
}

// Answer is how a method did over all the users.
type Answer struct {
	// ErrorRatio is the mean over users of the error's energy over the channel's.
	ErrorRatio float64
	Rates      []float64 // at SNRsDB
	// Unscored, if not "", says why there are no figures.
	Unscored string
}

// Validate reports what keeps the cell from being measured.
func (c Cell) Validate() error {
	antennas := c.Scenario.Grid().Antennas()
	switch {
	case c.Scenario.Recording() != nil:
		return errors.New("a file holds one user, so it has no sum rate")
	case len(c.Scenario.Rays()) == 0:
		return errors.New("a channel without paths carries nothing")
	case c.Users < 1 || c.Users > MaxUsers:
		return fmt.Errorf("there are %d users, but there must be from 1 to %d", c.Users, MaxUsers)
	case c.Rates && c.Users > antennas:
		return fmt.Errorf("zero forcing cannot serve %d users with %d antennas", c.Users, antennas)
	}
	_, err := c.Scenario.WithTrial(c.Users - 1)
	return err
}

// Links returns how many channels are sampled, which is how often Measure calls step.
func (c Cell) Links() int {
	if c.Rates {
		return 2 * c.Users
	}
	return c.Users
}

// outcome is what one ask gives on one link.
type outcome struct {
	wrong, energy     float64
	predicted, actual []complex128
	unscored          string
}

// Measure answers each ask, fitting each method once per link. step may be called from any goroutine.
func (c Cell) Measure(ctx context.Context, asks []Ask, step func()) ([]Answer, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	perUser := c.Links() / c.Users
	links, err := work.Map(ctx, c.Links(), func(i int) ([]outcome, error) {
		defer step()
		return work.Do(ctx, work.Background, func(ctx context.Context) ([]outcome, error) {
			if c.Links() > 1 {
				ctx = work.Serial(ctx)
			}
			return c.predict(ctx, i/perUser, i%perUser, asks)
		})
	})
	if err != nil {
		return nil, err
	}
	return work.Map(ctx, len(asks), func(ask int) (Answer, error) {
		return work.Do(ctx, work.Background, func(ctx context.Context) (Answer, error) { return c.answer(work.Serial(ctx), links, ask) })
	})
}

func (c Cell) answer(ctx context.Context, links [][]outcome, ask int) (a Answer, err error) {
	predicted, actual, perUser := make([]precoding.User, c.Users), make([]precoding.User, c.Users), len(links)/c.Users
	for user := range c.Users {
		var wrong, energy float64
		for antenna := range perUser {
			o := links[user*perUser+antenna][ask]
			if o.unscored != "" {
				return Answer{Unscored: o.unscored}, nil
			}
			wrong, energy = wrong+o.wrong, energy+o.energy
			predicted[user][antenna], actual[user][antenna] = o.predicted, o.actual
		}
		a.ErrorRatio += wrong / energy / float64(c.Users)
	}
	if c.Rates {
		a.Rates, err = precoding.SumRates(ctx, predicted, actual, c.Scenario.Grid().Antennas(), SNRsDB)
	}
	return a, err
}

func (c Cell) predict(ctx context.Context, user, antenna int, asks []Ask) ([]outcome, error) {
	l, err := c.link(user, antenna)
	if err != nil {
		return nil, err
	}
	g, fits, outcomes := c.Scenario.Grid(), fitter{cell: c, link: l}, make([]outcome, len(asks))
	truth := wave.NewChannel(g, l.paths)
	predicted, actual := make([]complex128, g.SampleSize()), make([]complex128, g.SampleSize())
	for i, ask := range asks {
		o := &outcomes[i]
		truth.At(ctx, actual, g.LastTimeS()+ask.DelayMs/1e3)
		if ask.Method == Stationary || len(l.paths) == 0 {
			copy(predicted, actual)
		} else if o.unscored, err = fits.predict(ctx, predicted, ask); err != nil {
			return nil, err
		}
		if c.Rates {
			o.predicted, o.actual = thinned(g, predicted), thinned(g, actual)
		}
		linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(predicted))
		o.wrong, o.energy = linalg.Energy(predicted), linalg.Energy(actual)
	}
	return outcomes, ctx.Err()
}

// fitter samples a link and fits each method to it when first asked.
type fitter struct {
	cell  Cell
	link  link
	input method.Input
	fits  map[string]method.Predictor
}

func (f *fitter) predict(ctx context.Context, dst []complex128, ask Ask) (unscored string, err error) {
	m := method.Named(ask.Method)
	if reason := m.Reaches(f.cell.Scenario.Grid(), ask.DelayMs/1e3); reason != nil {
		return reason.Error(), nil
	}
	if f.fits == nil {
		h, err := f.cell.sample(ctx, f.link)
		if err != nil {
			return "", err
		}
		if f.input, err = method.NewInput(h); err != nil {
			return "", err
		}
		f.fits = map[string]method.Predictor{}
	}
	if f.fits[m.Name] == nil {
		predictor, err := m.Fit(ctx, f.input, f.cell.Scenario.Options())
		if method.Unsuited(err) {
			return err.Error(), nil
		} else if err != nil {
			return "", err
		}
		f.fits[m.Name] = predictor
	}
	f.fits[m.Name].Predict(ctx, dst, ask.DelayMs/1e3)
	return "", nil
}

func thinned(g csi.Grid, sample []complex128) (kept []complex128) {
	stride := int(math.Ceil(float64(len(sample)) / keptEntries))
	for f := 0; f < g.Subcarriers; f += stride {
		kept = append(kept, sample[f*g.Antennas():][:g.Antennas()]...)
	}
	return slices.Clip(kept)
}
