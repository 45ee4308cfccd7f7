package joint

import (
	"cmp"
	"context"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Model is a fitted channel and how sure it is. It is safe for concurrent use.
type Model struct {
	Frame fisher.Frame
	Paths []csi.Path // of the best fit, strongest first
	// RMS is the size of an entry of the data. The powers below are over its square.
	RMS float64
	// SignalPower is what the paths explain, NoisePower what they leave, and
	// LeastPower that of the weakest lone path that would be found.
	SignalPower, NoisePower, LeastPower float64
	// Full says that the fit ran out of paths, or of work.
	Full bool

	groups []group
	// hiddenPower is what the paths leave above the noise floor, and one path too weak to find.
	hiddenPower float64
}

// group is what is kept of an island.
type group struct {
	layout     fisher.Layout
	rivals     [][]fisher.Path
	covariance linalg.Matrix // of the first rival's parameters
	mean       []csi.Path    // of the rivals
	energy     float64       // of one sample
}

func (f *fit) model(ctx context.Context) (*Model, error) {
	// Rays that the fit has merged add to the error of close paths. This factor on their
	// covariance was set so that the expected error is the true one on clustered channels.
	const mergedRays = 5
	entries := float64(len(f.residual))
	m := &Model{Frame: f.frame, RMS: f.scale, NoisePower: f.energy / max(1, entries-3*float64(len(f.paths))), LeastPower: f.noise() * significance(len(f.residual)) / entries}
	occupied := slices.DeleteFunc(f.islands, func(is *island) bool { return len(is.paths) == 0 })
	slices.SortStableFunc(occupied, func(a, b *island) int { return cmp.Compare(len(b.paths), len(a.paths)) }) // the slowest first
	var err error
	m.groups, err = work.Map(ctx, len(occupied), func(i int) (group, error) {
		is, ctx := occupied[i], work.Serial(ctx)
		is.mostPaths = min(is.mostPaths, len(is.paths)+(f.mostPaths-len(f.paths))/len(occupied))
		*is.allowance = cycleWork / 2
		rivals := is.rivals(ctx)
		is.solution = rivals[0]
		g := group{layout: is.layout, covariance: is.covariance(ctx), energy: linalg.Energy(is.data.Data) / float64(is.layout.Samples)}
		if is.unsure() {
			g.covariance.AddScaled(mergedRays-1, g.covariance)
		} else if is.noise <= quietest {
			g.covariance.AddScaled(min(0, m.NoisePower/quietest-1), g.covariance)
		}
		for _, rival := range rivals {
			g.rivals, g.mean = append(g.rivals, rival.paths), append(g.mean, f.exported(is, rival.paths, f.scale/float64(len(rivals)))...)
		}
		return g, nil
	})
	for _, is := range occupied {
		m.Paths = append(m.Paths, f.exported(is, is.paths, f.scale)...)
		m.Full = m.Full || f.spent >= mostWork || len(f.paths) >= f.mostPaths || len(is.paths) >= is.capacity()
	}
	slices.SortStableFunc(m.Paths, func(a, b csi.Path) int { return cmp.Compare(cmplx.Abs(b.Gain), cmplx.Abs(a.Gain)) })
	if m.hiddenPower = m.LeastPower; len(m.Paths) > 0 {
		m.SignalPower = max(0, 1-f.energy/entries)
	}
	if m.Full {
		m.hiddenPower += max(0, f.energy/entries-f.background())
	}
	return m, err
}

// doubt returns the expected energy of the group's error: that of the noise in the best rival, and the rivals' spread.
func (g group) doubt(ctx context.Context, intervals float64) float64 {
	ahead, count := g.layout.Ahead(intervals), float64(len(g.rivals))
	wrong := fisher.Variance(ahead.Basis(g.rivals[0]).Normal(ctx, g.rivals[0]), g.covariance)
	if count == 1 {
		return wrong
	}
	channels, mean := make([]linalg.CMatrix, len(g.rivals)), make([]float64, 2*ahead.Rows*ahead.Cols*ahead.Points())
	for i, paths := range g.rivals {
		channels[i] = linalg.NewC(ahead.Rows*ahead.Cols, ahead.Points())
		ahead.Basis(paths).Add(ctx, channels[i], 1, paths)
		linalg.Axpy(1/count, linalg.Floats(channels[i].Data), mean)
	}
	for _, channel := range channels {
		linalg.Axpy(-1, mean, linalg.Floats(channel.Data))
		wrong += linalg.Energy(channel.Data) / (count - 1)
	}
	return wrong
}

// Forecast writes the channel csiDelayS after the last sample to dst, as [subcarrier][row][column], and
// returns the expected power of its error, over RMS². An island fades out as its error nears its energy.
func (m *Model) Forecast(ctx context.Context, dst []complex128, csiDelayS float64) (errorPower float64) {
	const caution = 0.5 // a Wiener filter has 1, but the mean of rivals has already begun to fade
	const lost = 1.5    // the error of an island that has faded only in part, over its energy
	g := m.Frame.Grid
	if g.Samples == 1 && csiDelayS > 0 { // no Doppler is known, so the channel is taken to stand still
		return m.Forecast(ctx, dst, 0) + 2*m.SignalPower
	}
	var faded []csi.Path
	for _, group := range m.groups {
		wrong := group.doubt(ctx, csiDelayS/g.IntervalS)
		weight := 1 / (1 + caution*wrong/group.energy)
		for _, p := range group.mean {
			p.Gain *= complex(weight, 0)
			faded = append(faded, p)
		}
		errorPower += min(wrong, lost*group.energy) / float64(g.SampleSize())
	}
	wave.NewChannel(g, faded).At(ctx, dst, g.LastTimeS()+csiDelayS)
	return errorPower + m.hiddenPower
}

// Bytes is about how much memory the model holds.
func (m *Model) Bytes() (bytes int) {
	for _, g := range m.groups {
		bytes += 8*len(g.covariance.Data) + 128*len(g.mean)
	}
	return bytes
}
