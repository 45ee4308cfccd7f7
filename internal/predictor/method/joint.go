package method

import (
	"context"
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/joint"
)

// Joint names the method that is suggested where MDMP cannot part the rays.
const Joint = "joint"

var jointMethod = Method{
	Name:  Joint,
	Title: "Joint",
	About: "A fit of all the paths to the whole tensor. Not in the paper.",
	Reads: []string{"order", "drift"},
	fit:   fitJoint,
}

type jointForecast struct{ *joint.Model }

func (f jointForecast) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	f.Forecast(ctx, dst, csiDelayS)
}

func fitJoint(ctx context.Context, in Input, settings Settings) (Model, error) {
	m, err := joint.Fit(ctx, in.Tensor, settings.Options)
	if err != nil {
		return Model{}, err
	}
	g := in.Tensor.Grid
	model := Model{Predictor: jointForecast{m}, Bytes: m.Bytes(), Paths: &Paths{List: m.Paths, SNRDB: stats.Decibels(0)}}
	if len(m.Paths) > 0 {
		strongest := linalg.Abs2(m.Paths[0].Gain / complex(m.RMS, 0))
		model.Paths.SNRDB = stats.Decibels(m.SignalPower / m.NoisePower)
		model.Paths.WeakestDB = stats.Decibels(m.LeastPower / strongest)
	}
	if !m.Full {
		model.ExpectedError = func(ctx context.Context, csiDelayS float64) float64 {
			return m.Forecast(ctx, make([]complex128, g.SampleSize()), csiDelayS) / m.SignalPower
		}
	}
	note := func(applies bool, text string) {
		if applies {
			model.Notes = append(model.Notes, text)
		}
	}
	note(len(m.Paths) == 0, "No paths found: nothing stands above the noise, so the prediction is zero.")
	note(m.Full && settings.Order == 0, "The joint estimator reached its limit of paths or of work, and leaves some of the channel unexplained.")
	note(m.Frame.First > 0, fmt.Sprintf("The joint estimator reads only the last %d of the %d samples.", m.Frame.Samples(), g.Samples))
	note(g.Rows == 1 && g.Cols > 1, "One row: elevation cannot be estimated, and azimuth is given as if it were 0°.")
	note(g.Cols == 1 && g.Rows > 1, "One column: azimuth cannot be estimated, and is given as 0°.")
	note(g.Antennas() == 1, "One antenna: angles cannot be estimated, and are given as 0°.")
	note(g.Subcarriers == 1, "One subcarrier: delays and their drift cannot be estimated, and delays are given as 0.")
	note(g.Samples == 1, "One sample: Dopplers cannot be estimated, so the channel is taken to stand still.")
	return model, nil
}
