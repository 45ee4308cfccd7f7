package joint

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// Model is a fitted channel. It is safe for concurrent use.
type Model struct {
	// Paths are the plane waves that were found, strongest first.
	Paths []csi.Path
	// SNRDB is the signal-to-noise ratio per CSI entry that the data suggests, and
	// ThresholdDB the level of the weakest path that would be found, from the strongest.
	SNRDB, ThresholdDB float64
	// Notes say, in sentences, which history and factors were used, and what could not be estimated.
	Notes []string

	port, ports int // which of how many this is
	frame       fisher.Frame
	lastTimeS   float64 // of the whole tensor, which may go on after the frame
	scale       float64
	forecasts   []gate.Forecast
	factors     factors
	common      commonFactor
	exhausted   bool
	// signalPower is what the paths explain, and hiddenPower what they miss above the noise. The data's is 1.
	signalPower, hiddenPower float64
}

// Predict writes the channel csiDelayS after the last sample to dst, as [subcarrier][row][column]. Paths fade out as
// their phases become uncertain. It returns the energy of the error that it expects, over that of the channel, if the
// paths stay as they are. With a nil dst it returns only that. Both are undefined once ctx has ended.
func (m *Model) Predict(ctx context.Context, dst []complex128, csiDelayS float64) (expectedError float64) {
	g := m.frame.Grid
	timeS := m.lastTimeS + csiDelayS
	if m.frame.Samples() == 1 && timeS > g.LastTimeS() {
		const uncorrelated = 2 // no Doppler is known, so the channel is taken to stand still
		return m.Predict(ctx, dst, g.LastTimeS()-m.lastTimeS) + uncorrelated
	}

	common, commonError := m.common.at((timeS - g.LastTimeS()) / g.IntervalS)
	errorPower := m.hiddenPower
	var faded []csi.Path
	for _, f := range m.forecasts {
		paths, wrong := f.At(ctx, m.frame.Time(timeS), m.port)
		errorPower += wrong / float64(m.ports*g.SampleSize())
		for _, path := range paths {
			path.Gain *= linalg.Scaled(m.scale, common)
			faded = append(faded, path)
		}
	}
	if dst != nil {
		wave.Evaluate(ctx, dst, g, faded, timeS)
		m.factors.apply(dst)
	}
	return errorPower/max(m.signalPower, m.hiddenPower) + commonError
}

// draft hands out a model after sweeps 1, 2, 4, 8 and so on, which keeps their cost a small part of the whole.
func (f *fit) draft(ctx context.Context) {
	f.sweeps++
	if f.options.OnDraft == nil || bits.OnesCount(f.sweeps) != 1 {
		return
	}
	if models, err := f.models(ctx, true); err == nil {
		f.options.OnDraft(models[0])
	}
}

// models returns what the fit has found for each port.
// Rough ones are quicker to make, and predict crowded paths a little worse.
func (f *fit) models(ctx context.Context, rough bool) ([]*Model, error) {
	entries := float64(f.entries)
	weakestPower := f.noise() * f.significance() / entries
	m := Model{
		SNRDB:       stats.Decibels(0),
		Notes:       f.notes(),
		ports:       len(f.ports),
		frame:       f.frame,
		lastTimeS:   f.grid.LastTimeS(),
		scale:       f.scale,
		factors:     f.factors,
		common:      f.factors.common(),
		exhausted:   f.exhausted(),
		hiddenPower: weakestPower,
	}
	if f.options.Aligned {
		m.common.variance *= m.common.gainShare
	}
	if m.exhausted {
		m.hiddenPower += max(0, f.noise()-f.noiseFloor())
	}

	doubt := max(1, f.doubt)
	if f.doubt == 0 && m.exhausted && f.work > f.mostWork { // what is left is not noise, and does not average out
		doubt = gate.MergedRays
	}

	occupied := slices.DeleteFunc(slices.Clone(f.last.gates), func(g *gate.Gate) bool { return g.Count() == 0 })
	var err error
	m.forecasts, err = work.Map(ctx, len(occupied), func(i int) (gate.Forecast, error) {
		return occupied[i].Forecast(work.Serial(ctx), f.frame, rough, doubt), nil
	})
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return nil, err
	}

	rays := slices.Clone(f.paths)
	slices.SortStableFunc(rays, func(p, q fisher.Ray) int { return cmp.Compare(meanPower(q), meanPower(p)) })
	if len(rays) > 0 {
		size := f.rms() / f.scale
		m.signalPower = max(0, size*size-f.residual.energy/entries)
		m.SNRDB = stats.Decibels(m.signalPower / f.unexplainedPower())
		m.ThresholdDB = stats.Decibels(weakestPower / meanPower(rays[0]))
	}
	models := make([]*Model, len(f.ports))
	for port := range models {
		own := m
		own.port = port
		own.Paths = fisher.OfPort(rays, port)
		for i := range own.Paths {
			own.Paths[i].Gain = linalg.Scaled(f.scale, own.Paths[i].Gain)
		}
		models[port] = &own
	}
	return models, nil
}

func meanPower(ray fisher.Ray) (power float64) {
	for _, path := range ray {
		power += linalg.Abs2(path.Gain) / float64(len(ray))
	}
	return power
}

// unexplainedPower is the noise, also where that is under the gate.Quietest.
func (f *fit) unexplainedPower() float64 {
	if f.noise() > gate.Quietest {
		return f.noise()
	}
	return f.residual.energy / float64(f.entries)
}

func (f *fit) notes() (notes []string) {
	note := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	g := f.grid
	first := f.frame.First
	note(len(f.paths) == 0, "No paths found: nothing stands above the noise, so the prediction is zero.")
	note(f.exhausted() && (f.options.MaxPaths == 0 || f.options.MaxPaths == mdmpcore.MaxOrder),
		"The joint estimator reached its limit of paths or of work, and leaves some of the channel unexplained.")
	note(first > f.usable[0], fmt.Sprintf(
		"The joint estimator uses the last %d of the %d samples: a longer history predicted the latest ones worse.",
		g.Samples-first, g.Samples))
	note(first == f.usable[0] && first > observed.Of(f.ports[0])[observed.Samples][0], fmt.Sprintf(
		"The joint estimator reads only the last %d of the %d samples.", g.Samples-first, g.Samples))

	note(f.factors.fitted[observed.Antennas],
		"The array is not calibrated, so a gain and phase was fitted for each antenna. The angles may all be shifted.")
	note(f.factors.fitted[observed.Subcarriers],
		"The band has ripple, so a gain and phase was fitted for each subcarrier. The delays may all be shifted.")
	isGain := f.factors.common().gainShare > 0.5
	note(f.factors.fitted[observed.Samples] && isGain,
		"The samples' common gain changes, perhaps as paths decay or a gain control acts, so one was fitted for each. "+
			"Its future cannot be predicted.")
	note(f.factors.fitted[observed.Samples] && !isGain && !f.options.Aligned,
		"The samples seem to have common phase noise, so a gain and phase was fitted for each. Its future cannot be predicted.")

	note(g.Rows == 1 && g.Cols > 1, "One row: elevation cannot be estimated, and azimuth is given as if it were 0°.")
	note(g.Cols == 1 && g.Rows > 1, "One column: azimuth cannot be estimated, and is given as 0°.")
	note(g.Antennas() == 1, "One antenna: angles cannot be estimated, and are given as 0°.")
	note(g.Subcarriers == 1, "One subcarrier: delays and their drift cannot be estimated, and delays are given as 0.")
	note(f.frame.Samples() == 1, "One sample: Dopplers cannot be estimated, so the channel is taken to stand still.")
	return notes
}
