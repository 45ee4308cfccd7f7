package inspect

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var (
	cleanDraws = flag.Uint64("draws", 150, "how many clean channels TestDrawnCleanChannelsRaiseNoAlarm checks")
	firstDraw  = flag.Uint64("first", 0, "the seed of the first of them")
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// drawClean returns a channel on a small grid, where chance most easily looks like a fault, and says what it is.
func drawClean(t *testing.T, seed uint64) (*csi.Tensor, string) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	g := grid
	g.Samples = pick(random, 2, 4, 8, 12, 20, 30)
	g.Subcarriers = pick(random, 1, 2, 4, 8, 12, 16, 32, 64)
	g.Rows = pick(random, 1, 1, 2, 3, 4)
	g.Cols = pick(random, 1, 2, 3, 4, 8)
	g.SpacingHz = pick(random, 30e3, 360e3, 360e3)
	rays := channelgen.Sparse(seed, pick(random, 1, 2, 3, 4, 6, 12))
	if random.IntN(4) == 0 {
		rays = channelgen.Clustered(seed, pick(random, 2, 9), pick(random, false, true))
	}
	speedKmh := pick(random, 0.0, 3, 30, 120)
	snrDB := pick(random, 0, 10, 20, 40, math.Inf(1))
	h, err := channelgen.Sample(t.Context(), g, channelgen.Paths(rays, g, channelgen.Motion{SpeedKmh: speedKmh}), snrDB, seed)
	if err != nil {
		t.Fatal(err)
	}
	const about = "%d×%d×%d×%d at %g kHz, %d rays, %g km/h, %g dB"
	return h, fmt.Sprintf(about, g.Samples, g.Subcarriers, g.Rows, g.Cols, g.SpacingHz/1e3, len(rays), speedKmh, snrDB)
}

func TestDrawnCleanChannelsRaiseNoAlarm(t *testing.T) {
	for seed := *firstDraw; seed < *firstDraw+*cleanDraws; seed++ {
		h, about := drawClean(t, seed)
		if warnings, faults := examine(t, h); warnings != nil || faults != (Faults{}) {
			t.Errorf("seed %d, %s: %q, %+v", seed, about, warnings, faults)
		}
	}
}
