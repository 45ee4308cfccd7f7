package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/predictor/baseline"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// None names the method that every other is compared with.
	None = "none"
	// PAD names the method that predicts each delay bin by itself.
	PAD = "pad"
)

var (
	padMethod = Method{
		Name:        PAD,
		Title:       "PAD",
		About:       "Linear prediction in each angle-delay bin.",
		WholeSteps:  true,
		fit:         fitStepping(baseline.PAD),
		needEntries: padNeed,
	}
	pronyMethod = Method{
		Name:        "prony",
		Title:       "Vector Prony",
		About:       "One linear predictor for the whole channel.",
		WholeSteps:  true,
		fit:         fitStepping(baseline.Prony),
		needEntries: inSamples(28),
	}
	apfRNSMethod = Method{
		Name:        "apf-rns",
		Title:       "APF-RNS",
		About:       "An LSTM trained on the history. Slow.",
		Slow:        true,
		WholeSteps:  true,
		fit:         fitStepping(baseline.APFRNS),
		needEntries: inSamples(80),
	}
	// meanMethod is not listed. It serves only auto, where a channel stands still under its noise.
	meanMethod = Method{Title: "Mean", fit: fitMean}
	noneMethod = Method{
		Name:       None,
		Title:      "No prediction",
		About:      "The last sample as it is.",
		TakesHoles: true,
		fit:        fitLastSample,
	}
)

type steppingFit func(context.Context, *csi.Tensor) (*baseline.Predictor, error)

func fitStepping(fit steppingFit) func(context.Context, Input, Settings) (Model, error) {
	return func(ctx context.Context, in Input, _ Settings) (Model, error) {
		predictor, err := fit(ctx, in.Tensor)
		if err != nil {
			return Model{}, err
		}
		return Model{Predictor: predictor, Bytes: predictor.Bytes}, nil
	}
}

func fitLastSample(_ context.Context, in Input, _ Settings) (Model, error) {
	last := observed.Latest(in.Tensor)
	return Model{Predictor: constant(last), Bytes: linalg.ComplexBytes * len(last)}, nil
}

func fitMean(_ context.Context, in Input, _ Settings) (Model, error) {
	g := in.Tensor.Grid
	mean := make([]complex128, g.SampleSize())
	for sample := range g.Samples {
		linalg.Axpy(1/float64(g.Samples), linalg.Floats(in.Tensor.Sample(sample)), linalg.Floats(mean))
	}
	return Model{Predictor: constant(mean), Bytes: linalg.ComplexBytes * len(mean)}, nil
}

// constant predicts one sample at every CSI delay.
type constant []complex128

func (c constant) Predict(_ context.Context, dst []complex128, _ float64) { copy(dst, c) }

// FixedSample returns the sample of a Predictor that gives the same at every CSI delay, and else nil.
func FixedSample(p Predictor) []complex128 {
	sample, _ := p.(constant)
	return sample
}
