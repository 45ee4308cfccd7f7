package joint_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
	"github.com/mdmp-explorer/mdmp/model"
)

var damages = []struct {
	name  string
	apply func(*testing.T, *csi.Tensor, *rand.Rand)
}{
	{"none", nil},
	{"constant", func(_ *testing.T, h *csi.Tensor, _ *rand.Rand) {
		for i := range h.Data {
			h.Data[i] = 2 - 1i
		}
	}},
	{"one spike", func(_ *testing.T, h *csi.Tensor, rng *rand.Rand) {
		clear(h.Data)
		h.Data[rng.IntN(len(h.Data))] = 1i
	}},
	{"zeros at the end", func(_ *testing.T, h *csi.Tensor, rng *rand.Rand) {
		clear(h.Data[(1+rng.IntN(h.Grid.Samples))*h.Grid.SampleSize():])
	}},
	{"dead subcarriers", func(_ *testing.T, h *csi.Tensor, rng *rand.Rand) {
		dead := rng.Uint64() &^ 1
		for i := range h.Data {
			if dead>>(i/h.Grid.Antennas()%h.Grid.Subcarriers)&1 == 1 {
				h.Data[i] = 0
			}
		}
	}},
	{"identical paths", func(t *testing.T, h *csi.Tensor, rng *rand.Rand) {
		ray := channelgen.Sparse(rng.Uint64(), 1)[0]
		paths := channelgen.Paths([]channelgen.Ray{ray, ray, ray}, h.Grid, channelgen.Motion{SpeedKmh: 120})
		same, err := channelgen.Sample(t.Context(), h.Grid, paths, math.Inf(1), 1)
		if err != nil {
			t.Fatal(err)
		}
		*h = *same
	}},
}

func TestOddGridsAndDataGiveFiniteResults(t *testing.T) {
	for trial := range map[bool]int{false: 120, true: 48}[testing.Short()] {
		rng, damage := rand.New(rand.NewPCG(8, uint64(trial))), damages[trial%len(damages)]
		line := fmt.Sprint("method=joint seed=", trial)
		for _, choices := range []string{
			"rows 1 2", "cols 1 2 3", "subcarriers 1 2 3 8", "samples 1 2 3 5", "paths 0 1 3 20", "channel sparse clusters",
			"snr -10 20 80 inf", "speed 0 120 500", "order auto auto 1 4", "drift measured doppler off", "csi-delay 0 1.3 1000",
		} {
			words := strings.Fields(choices)
			line += " " + words[0] + "=" + words[1+rng.IntN(len(words)-1)]
		}
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			t.Log(damage.name, line)
			s := changed(t, model.Default(), line)
			h, _ := channelOf(t, line)
			if damage.apply != nil {
				damage.apply(t, h, rng)
				var err error
				if s, err = s.WithRecording(&model.Recording{Tensor: h}); err != nil {
					t.Fatal(err)
				}
			}
			checkModel(t, h, joint.Options{MaxPaths: s.Options().Order, Drift: s.Options().Drift})
			checkJSON(t, s)
		})
	}
}

func checkModel(t *testing.T, h *csi.Tensor, o joint.Options) {
	m := fitted(t, h, o)
	if o.MaxPaths > 0 && len(m.Paths) > o.MaxPaths {
		t.Errorf("%d paths, for an order of %d", len(m.Paths), o.MaxPaths)
	}
	for _, p := range m.Paths {
		if sum := p.U + p.V + p.DelayS + p.Drift + p.DopplerHz + cmplx.Abs(p.Gain); math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Errorf("a path is %+v", p)
		}
	}
	for _, aheadS := range []float64{0, 0.0013, 1} {
		// No sample can honestly be predicted to hold far more than the whole history.
		if ahead, expected := forecast(t, m, aheadS); !(linalg.Energy(ahead) <= 10*linalg.Energy(h.Data) && expected >= 0) || math.IsInf(expected, 0) {
			t.Errorf("%g s ahead: an energy of %g from %g, and an expected error of %g", aheadS, linalg.Energy(ahead), linalg.Energy(h.Data), expected)
		}
	}
}

func checkJSON(t *testing.T, s model.Scenario) {
	runner := model.NewRunner(1 << 24)
	r, err := runner.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	trusts, err := runner.Trust(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := report.WriteJSON(&out, r, trusts); err != nil || !json.Valid([]byte(out.String())) || !(trusts[0].HorizonMs >= 0) {
		t.Errorf("%v, with trust %v:\n%s", err, trusts, &out)
	}
}
