// Package downlink runs the paper's Section V: many users, each with a channel of
// its own that is sampled, predicted and then served by zero forcing.
package downlink

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/precoding"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

const (
	// PaperUsers is the number of users in the paper's cell.
	PaperUsers = 16
	// MaxUsers limits the memory of a measurement.
	MaxUsers = 256
	// Stationary stands in for a method's name, and means perfect CSI.
	Stationary = method.Stationary
	// keptEntries limits what is kept of each prediction for the sum rate; a wider band is thinned evenly.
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
	case !c.Scenario.Has(param.Seed):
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
	miss              score.Miss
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
		return work.Do(ctx, work.Background, func(ctx context.Context) (Answer, error) {
			return c.answer(work.Serial(ctx), links, ask)
		})
	})
}

func (c Cell) answer(ctx context.Context, links [][]outcome, ask int) (a Answer, err error) {
	predicted := make([]precoding.User, c.Users)
	actual := make([]precoding.User, c.Users)
	perUser := len(links) / c.Users
	for user := range c.Users {
		var miss score.Miss
		for antenna := range perUser {
			o := links[user*perUser+antenna][ask]
			if o.unscored != "" {
				return Answer{Unscored: o.unscored}, nil
			}
			miss = miss.Plus(o.miss)
			predicted[user][antenna] = o.predicted
			actual[user][antenna] = o.actual
		}
		a.ErrorRatio += miss.Ratio() / float64(c.Users)
	}
	if c.Rates {
		a.Rates, err = precoding.SumRates(ctx, predicted, actual, c.Scenario.Grid().Antennas(), SNRsDB)
	}
	return a, err
}

// link describes the channel to one of a user's antennas. Antenna 0 of user 0 has the scenario's own.
func (c Cell) link(user, antenna int) (source.Generator, error) {
	s, err := c.Scenario.WithTrial(user)
	if err != nil {
		return source.Generator{}, err
	}
	link, _ := s.Generator() // Validate refuses a recording
	link.Port = antenna
	link.PanelSeed = uint64(c.Scenario.Value(param.Seed))
	if len(c.SpeedsKmh) > 0 {
		link.Motion.SpeedKmh = c.SpeedsKmh[user*len(c.SpeedsKmh)/c.Users]
	}
	if link.FixedAngles { // the users are then turned apart, within ±60°
		link.Rays = slices.Clone(link.Rays)
		for i := range link.Rays {
			link.Rays[i].AODDeg += 120 * linalg.Wrap(float64(user)*math.Phi)
		}
	}
	return link, nil
}

// predict answers each ask on one link.
func (c Cell) predict(ctx context.Context, user, antenna int, asks []Ask) ([]outcome, error) {
	generator, err := c.link(user, antenna)
	if err != nil {
		return nil, err
	}
	link := generator.Source()
	fit := c.fitter(ctx, link, asks)
	actual := make([]complex128, link.Grid.SampleSize())
	predicted := make([]complex128, len(actual))

	outcomes := make([]outcome, len(asks))
	for i, ask := range asks {
		at := source.Instant{DelayMs: ask.DelayMs}
		link.Actual(ctx, actual, at)
		if ask.Method == Stationary || len(link.Paths) == 0 {
			outcomes[i] = c.judge(actual, actual)
			continue
		}
		predictor, err := fit(ask)
		switch {
		case method.Unsuited(err):
			outcomes[i].unscored = err.Error()
		case err != nil:
			return nil, err
		default:
			link.Predicted(ctx, predicted, actual, predictor, at)
			outcomes[i] = c.judge(predicted, actual)
		}
	}
	return outcomes, ctx.Err()
}

// fitter returns a function that gives an ask's predictor. It samples the link, and fits each method, at most once.
func (c Cell) fitter(ctx context.Context, link *source.Source, asks []Ask) func(Ask) (method.Predictor, error) {
	input := sync.OnceValues(func() (method.Input, error) {
		h, err := link.History(ctx)
		if err != nil {
			return method.Input{}, err
		}
		return method.NewInput(h)
	})
	fitted := map[string]method.Model{}
	return func(ask Ask) (method.Predictor, error) {
		m := c.Scenario.Catalog().Named(ask.Method)
		if err := m.Reaches(link.Grid, ask.DelayMs/1e3); err != nil {
			return nil, err
		}
		in, err := input()
		if err == nil && fitted[m.Name].Predictor == nil {
			for _, other := range asks {
				if other.Method == m.Name && !slices.Contains(in.AheadS, other.DelayMs/1e3) {
					in.AheadS = append(in.AheadS, other.DelayMs/1e3)
				}
			}
			fitted[m.Name], err = m.Fit(ctx, in, c.Scenario.SettingsFor(m))
		}
		return fitted[m.Name].Predictor, err
	}
}

func (c Cell) judge(predicted, actual []complex128) outcome {
	o := outcome{miss: score.Of(predicted, actual)}
	if c.Rates {
		o.predicted = thinned(c.Scenario.Grid(), predicted)
		o.actual = thinned(c.Scenario.Grid(), actual)
	}
	return o
}

func thinned(g csi.Grid, sample []complex128) (kept []complex128) {
	stride := int(math.Ceil(float64(len(sample)) / keptEntries))
	for f := 0; f < g.Subcarriers; f += stride {
		kept = append(kept, sample[f*g.Antennas():][:g.Antennas()]...)
	}
	return slices.Clip(kept)
}
