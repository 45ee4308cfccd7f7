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
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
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
	// If the scenario has several ports, that antenna is the second of them, and shares the first one's paths.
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
	perJob := 1
	if c.Scenario.Value(param.Ports) > 1 {
		perJob = perUser
	}
	links := make([][]outcome, c.Links())
	_, err := work.Map(ctx, c.Links()/perJob, func(job int) (struct{}, error) {
		return work.Do(ctx, work.Background, func(ctx context.Context) (_ struct{}, err error) {
			if c.Links() > perJob {
				ctx = work.Serial(ctx)
			}
			release, err := memory.Reserve(ctx, "each user of the cell", c.needBytes(asks))
			if err != nil {
				return struct{}{}, err
			}
			defer release()
			first := job * perJob
			together, err := c.newGroup(ctx, first/perUser, first%perUser, perJob)
			for i := 0; i < perJob && err == nil; i++ {
				links[first+i], err = c.predict(ctx, together, i, asks)
				step()
			}
			return struct{}{}, err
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

// needBytes is the memory of one job: a user's CSI, and the largest fit to it.
func (c Cell) needBytes(asks []Ask) (fitBytes int64) {
	link, _ := c.Scenario.Generator() // Validate refuses a recording
	for _, ask := range asks {
		m := c.Scenario.Catalog().Named(ask.Method)
		fitBytes = max(fitBytes, m.NeedBytes(c.Scenario.Room(), link.Receiver.LostSamples > 0))
	}
	return fitBytes + link.NeedBytes()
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
	link.Antenna = antenna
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

// group is one of a user's antennas, or both if they share their paths.
type group struct {
	links []*source.Source
	// input samples the links, at most once, and returns them as its first ports.
	input func() (method.Input, error)
	// gains, once it has, holds what each link was multiplied by.
	gains []float64
}

func (c Cell) newGroup(ctx context.Context, user, first, count int) (*group, error) {
	g := &group{gains: slices.Repeat([]float64{1}, count)}
	for antenna := first; antenna < first+count; antenna++ {
		generator, err := c.link(user, antenna)
		if err != nil {
			return nil, err
		}
		g.links = append(g.links, generator.Source())
	}
	g.input = sync.OnceValues(func() (method.Input, error) {
		for i, link := range g.links[1:] {
			if len(link.Paths) > 0 { // each is sampled at the same SNR, so the same power gives the same noise
				g.gains[i+1] = math.Sqrt(powerOf(g.links[0].Paths) / powerOf(link.Paths))
				g.links[0].SetPort(i+1, link, g.gains[i+1])
			}
		}
		ports, err := g.links[0].Ports(ctx)
		if err != nil {
			return method.Input{}, err
		}
		return method.NewInput(ports...)
	})
	return g, nil
}

func powerOf(paths []csi.Path) (power float64) {
	for _, p := range paths {
		power += linalg.Abs2(p.Gain)
	}
	return power
}

// predict answers each ask on one link of a group.
func (c Cell) predict(ctx context.Context, g *group, port int, asks []Ask) ([]outcome, error) {
	link := g.links[port]
	fit := c.fitter(ctx, g, port, asks)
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
			linalg.Scale(1/g.gains[port], linalg.Floats(predicted))
			outcomes[i] = c.judge(predicted, actual)
		}
	}
	return outcomes, ctx.Err()
}

// fitter returns a function that gives an ask's predictor. It fits each method at most once.
func (c Cell) fitter(ctx context.Context, g *group, port int, asks []Ask) func(Ask) (method.Predictor, error) {
	fitted := map[string]method.Model{}
	return func(ask Ask) (method.Predictor, error) {
		m := c.Scenario.Catalog().Named(ask.Method)
		if err := m.Reaches(g.links[port].Grid, ask.DelayMs/1e3); err != nil {
			return nil, err
		}
		in, err := g.input()
		if err == nil && fitted[m.Name].Predictor == nil {
			for _, other := range asks {
				if other.Method == m.Name && !slices.Contains(in.AheadS, other.DelayMs/1e3) {
					in.AheadS = append(in.AheadS, other.DelayMs/1e3)
				}
			}
			fitted[m.Name], err = m.Fit(ctx, in.OfPort(port), c.Scenario.SettingsFor(m))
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
