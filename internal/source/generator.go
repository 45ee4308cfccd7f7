package source

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// crossPolarDB is how much weaker a scattered ray is at the antenna turned by 90°:
// TR 38.901's mean for an urban macro cell without line of sight. The paper gives none.
const crossPolarDB = 7

// Generator is all that a generated link depends on.
type Generator struct {
	Grid   csi.Grid
	Rays   []channelgen.Ray // which must not be changed in place
	Motion channelgen.Motion
	// FirstIsDirect says that the first ray is the line of sight.
	FirstIsDirect bool
	// FixedAngles says that the rays have the same angles for every seed, as those of a table do.
	FixedAngles bool
	// Antenna is the user's: 0, or 1 for the one that is turned by 90°.
	Antenna int
	// FurtherPorts see the same rays at the same powers, with phases and noise of their own, through the same receiver.
	FurtherPorts int

	SNRDB    float64
	Receiver impair.Receiver
	Align    align.Mode
	// Seed draws what belongs to the link: its noise, its lost samples, and the phases at the other antenna and ports.
	Seed uint64
	// PanelSeed draws the calibration errors, which all the links of a panel share.
	PanelSeed uint64
	// Draw picks other noise, and other lost samples, for the same paths.
	Draw uint64
}

// NeedBytes is the most memory that making the link's history takes.
func (g Generator) NeedBytes() int64 {
	bytes := linalg.ComplexBytes * int64((1+g.FurtherPorts)*g.Grid.Samples*g.Grid.SampleSize())
	if g.Align != align.None {
		return 2 * bytes
	}
	return bytes
}

// Source draws the link.
func (g Generator) Source() *Source {
	s := &Source{
		Grid:   g.Grid,
		Noise:  &Noise{SNRDB: g.SNRDB},
		Chains: g.Receiver.Chains(g.Grid.Antennas(), g.PanelSeed),
		Align:  g.Align,
	}
	s.Paths, s.Rays = g.paths()
	s.channel = wave.NewChannel(g.Grid, s.Paths)
	s.receive = g.receiver(s.Paths, s.Chains, g.noiseSeed())
	for port := 1; port <= g.FurtherPorts; port++ {
		const portStride = 1 << 56 // above every seed that a scenario can have, and under the antennas' stride
		offset := uint64(port) * portStride
		random := rand.New(rand.NewPCG(g.antennaSeed()+offset, offset))
		paths := slices.Clone(s.Paths)
		for p := range paths {
			paths[p].Gain *= cmplx.Rect(1, 2*math.Pi*random.Float64())
		}
		s.Further = append(s.Further, paths)
		s.receiveFurther = append(s.receiveFurther, g.receiver(paths, s.Chains, g.noiseSeed()+offset))
	}
	return s
}

func (g Generator) receiver(paths []csi.Path, chains impair.Chains, noiseSeed uint64) receiver {
	faulty := g
	if g.FurtherPorts > 0 { // antennas that share their paths share their oscillator, and lose the same samples
		faulty.Antenna = 0
	}
	return func(ctx context.Context) (*csi.Tensor, error) {
		h, err := channelgen.Sample(ctx, g.Grid, paths, g.SNRDB, noiseSeed)
		if err != nil {
			return nil, err
		}
		g.Receiver.Spoil(h, chains, faulty.noiseSeed())
		return h, nil
	}
}

func (g Generator) antennaSeed() uint64 {
	const stride = 1 << 60 // above every seed that a scenario can have
	return g.Seed + uint64(g.Antenna)*stride
}

func (g Generator) noiseSeed() uint64 {
	const scatter = 0xd1342543de82ef95 // odd, so that no two draws of a seed meet; and 0 leaves the seed as it is
	return g.antennaSeed() + g.Draw*scatter
}

// paths returns the paths that reach the antenna, strongest first, and the ray of each.
func (g Generator) paths() ([]csi.Path, []channelgen.Ray) {
	order := make([]int, len(g.Rays))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(g.Rays[b].PowerDB, g.Rays[a].PowerDB) })
	rays := make([]channelgen.Ray, len(order))
	for place, ray := range order {
		rays[place] = g.Rays[ray]
	}
	paths := channelgen.Paths(rays, g.Grid, g.Motion)
	if g.Antenna == 0 {
		return paths, rays
	}

	random := rand.New(rand.NewPCG(g.antennaSeed(), g.antennaSeed()*0x9e3779b97f4a7c15))
	crossed := make([]complex128, len(g.Rays))
	for ray := range crossed {
		crossed[ray] = cmplx.Rect(math.Pow(10, -crossPolarDB/20.0), 2*math.Pi*random.Float64())
	}
	for place, ray := range order {
		paths[place].Gain *= crossed[ray]
	}
	if direct := slices.Index(order, 0); g.FirstIsDirect && direct >= 0 { // a direct ray keeps its polarisation
		return slices.Delete(paths, direct, direct+1), slices.Delete(rays, direct, direct+1)
	}
	return paths, rays
}
