package mdmpcore

import (
	"math/cmplx"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Two copies of a path of unit power over n entries each get n/(2n + ridge) of its gain,
// where the ridge is the noise power over the mean power of a path, here 1/2.
func TestTheNoiseShrinksTheGainsOfTwins(t *testing.T) {
	const noisePower = 40
	path := csi.Path{U: 0.1, V: -0.2, DelayS: 3e-7, DopplerHz: 90, Gain: 1i}
	h := sample(t, gridOf(6, 8, 2, 2), []csi.Path{path}, noNoise, 1)
	e, err := NewEstimator(h)
	if err != nil {
		t.Fatal(err)
	}
	twins := candidate{paths: []csi.Path{path, path}}
	if err := e.fitGains(t.Context(), &twins, noisePower); err != nil {
		t.Fatal(err)
	}
	n := float64(len(h.Data))
	want := path.Gain * complex(n/(2*n+2*noisePower), 0)
	for i := range twins.paths {
		if got := twins.gains.At(i, 0); !(cmplx.Abs(got-want) < 1e-9) {
			t.Errorf("twin %d has the gain %v, want %v", i, got, want)
		}
	}
}
