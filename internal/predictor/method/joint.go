package method

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/predictor/joint"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

// fitJoint describes the joint fit in MDMP's terms. It has no singular values,
// so its threshold is the power of the weakest path that it would find, from the strongest.
func fitJoint(ctx context.Context, in Input, o mdmpcore.Options) (Predictor, error) {
	m, err := joint.Fit(ctx, in.Tensor, o)
	if err != nil {
		return nil, err
	}
	const limitDB = 340 // beyond float64's precision; keeps every figure finite
	g := in.Tensor.Grid
	r := &mdmpcore.Result{Grid: g, Paths: m.Paths, SNRDB: -limitDB}
	if len(m.Paths) > 0 {
		r.SNRDB = max(-limitDB, min(limitDB, 10*math.Log10(m.SignalPower/m.NoisePower)))
		r.ThresholdDB = 10*math.Log10(m.LeastPower) - 20*math.Log10(cmplx.Abs(m.Paths[0].Gain)/m.RMS)
	}
	note := func(applies bool, text string) {
		if applies {
			r.Notes = append(r.Notes, text)
		}
	}
	note(len(m.Paths) == 0, "No paths found: nothing stands above the noise, so the prediction is zero.")
	note(m.Full && o.Order == 0, "The joint estimator reached its limit of paths or of work, and leaves some of the channel unexplained.")
	note(m.Frame.First > 0, fmt.Sprintf("The joint estimator reads only the last %d of the %d samples.", m.Frame.Samples(), g.Samples))
	note(g.Rows == 1 && g.Cols > 1, "One row: elevation cannot be estimated, and azimuth is given as if it were 0°.")
	note(g.Cols == 1 && g.Rows > 1, "One column: azimuth cannot be estimated, and is given as 0°.")
	note(g.Antennas() == 1, "One antenna: angles cannot be estimated, and are given as 0°.")
	note(g.Subcarriers == 1, "One subcarrier: delays and their drift cannot be estimated, and delays are given as 0.")
	note(g.Samples == 1, "One sample: Dopplers cannot be estimated, so the channel is taken to stand still.")
	return Paths{Estimate: r, Joint: m}, nil
}
