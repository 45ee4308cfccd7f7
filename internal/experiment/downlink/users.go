package downlink

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// crossPolarDB is how much weaker a scattered ray is at the antenna turned by 90°:
// TR 38.901's mean for an urban macro cell without line of sight. The paper gives none.
const crossPolarDB = 7

// The parameters that a link reads. The tests would fail on a name that is not one.
var (
	channelParam, _ = model.Lookup("channel")
	seedParam, _    = model.Lookup("seed")
	snrParam, _     = model.Lookup("snr")

	calibrationParam, _ = model.Lookup("calibration-error")
	phaseNoiseParam, _  = model.Lookup("phase-noise")
	lostSamplesParam, _ = model.Lookup("lost-samples")
	lostAsParam, _      = model.Lookup("lost-as")
	alignParam, _       = model.Lookup("align")
)

// link is the channel to one of a user's antennas.
type link struct {
	paths []csi.Path
	seed  uint64 // of the noise
}

// link draws a user's channel. Antenna 0 of user 0 has the scenario's own.
func (c Cell) link(user, antenna int) (link, error) {
	s, err := c.Scenario.WithTrial(user)
	if err != nil {
		return link{}, err
	}
	rays := s.Rays()
	motion := s.Motion()
	if len(c.SpeedsKmh) > 0 {
		motion.SpeedKmh = c.SpeedsKmh[user*len(c.SpeedsKmh)/c.Users]
	}
	channel := channelParam.Text(s)
	if !slices.Contains([]string{"sparse", "clusters", "clusters-los"}, channel) {
		// A table has the same angles for every seed, so its users are turned apart, within ±60°.
		rays = slices.Clone(rays)
		for i := range rays {
			rays[i].AODDeg += 120 * linalg.Wrap(float64(user)*math.Phi)
		}
	}
	l := link{channelgen.Paths(rays, s.Grid(), motion), uint64(seedParam.Value(s))}
	if antenna == 0 {
		return l, nil
	}
	l.seed += 1 << 60 // above every seed that a scenario can have
	rng := rand.New(rand.NewPCG(l.seed, l.seed*0x9e3779b97f4a7c15))
	for i := range l.paths {
		l.paths[i].Gain *= cmplx.Rect(math.Pow(10, -crossPolarDB/20.0), 2*math.Pi*rng.Float64())
	}
	if len(l.paths) > 0 && slices.Contains([]string{"clusters-los", "cdl-d", "cdl-e"}, channel) {
		l.paths = l.paths[1:] // a direct ray keeps its polarisation
	}
	return l, nil
}

func (c Cell) sample(ctx context.Context, l link) (*csi.Tensor, error) {
	h, err := channelgen.Sample(ctx, c.Scenario.Grid(), l.paths, snrParam.Value(c.Scenario), l.seed)
	if err != nil {
		return nil, err
	}
	c.receiver().Spoil(h, c.chains(), l.seed)
	return h, nil
}

func (c Cell) receiver() impair.Receiver {
	s := c.Scenario
	return impair.Receiver{
		CalibrationDeg: calibrationParam.Value(s),
		PhaseNoiseDeg:  phaseNoiseParam.Value(s),
		LostSamples:    int(lostSamplesParam.Value(s)),
		Lost:           impair.LostAs(lostAsParam.Value(s)),
	}
}

// chains belong to the panel, so all the users share them.
func (c Cell) chains() impair.Chains {
	return c.receiver().Chains(c.Scenario.Grid().Antennas(), uint64(seedParam.Value(c.Scenario)))
}
