package baseline

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	usualInputs = 19
	dropout     = 0.2
	// rolloutBatch is how many entries are stepped together.
	rolloutBatch = 128
	// mostEntries limits the memory of the network's state: 600 bytes for each entry of a sample.
	mostEntries = 1 << 19
)

// Training takes this many steps of Adam, at a rate that falls to 0 along a cosine.
const (
	updates       = 400
	trainingBatch = 16
	firstRate     = 0.02
)

// APFRNS trains one LSTM on the history of every entry, to give the next first difference from the last 19.
// Training is seeded, so that it repeats.
func APFRNS(ctx context.Context, h *csi.Tensor) (*Predictor, error) {
	if err := needSamples(h, "APF-RNS", 3); err != nil {
		return nil, err
	}
	g := h.Grid
	if g.SampleSize() > mostEntries {
		const refusal = "APF-RNS takes at most %d entries in a sample, and there are %d"
		return nil, Unsuited(fmt.Sprintf(refusal, mostEntries, g.SampleSize()))
	}
	inputs := min(usualInputs, g.Samples-2)
	r := &rollout{
		inputs:  inputs,
		size:    g.SampleSize(),
		scales:  largestDifferences(h),
		history: lastSamples(h, inputs+1),
	}
	if err := r.train(ctx, h); err != nil {
		return nil, err
	}
	stateEntries := len(r.history) + (fanIn+units)*r.size
	return newPredictor(g, r, stateEntries, asIs), nil
}

// largestDifferences returns each entry's largest step from one sample to the next, in its real or imaginary part.
func largestDifferences(h *csi.Tensor) []float64 {
	largest := make([]float64, h.Grid.SampleSize())
	for t := 1; t < h.Grid.Samples; t++ {
		before := h.Sample(t - 1)
		for entry, z := range h.Sample(t) {
			step := z - before[entry]
			largest[entry] = max(largest[entry], math.Abs(real(step)), math.Abs(imag(step)))
		}
	}
	return largest
}

// rollout feeds the network its own predictions. It carries the state on, where
// starting afresh from the last 19 at each step would cost 19 times as much.
type rollout struct {
	network      network
	inputs, size int
	scales       []float64    // per entry, to bring its differences into [−1, 1]
	history      []complex128 // the last inputs + 1 samples

	states []state // per batch
	sample []complex128
}

// difference returns an entry's scaled step from sample t of the data to the next.
func (r *rollout) difference(data []complex128, t, entry int) complex128 {
	if r.scales[entry] == 0 {
		return 0
	}
	d := data[(t+1)*r.size+entry] - data[t*r.size+entry]
	return complex(real(d)/r.scales[entry], imag(d)/r.scales[entry])
}

func (r *rollout) train(ctx context.Context, h *csi.Tensor) error {
	ctx = work.Serial(ctx)
	rng := rand.New(rand.NewPCG(1, 1))
	r.network = newNetwork(rng)
	trainer := newTrainer(r.inputs, trainingBatch)
	var optimiser adam
	sequences := make([][]complex128, trainingBatch)
	keep := linalg.New(units, trainingBatch)
	for update := range updates {
		if err := work.Check(ctx); err != nil {
			return err
		}
		for j := range sequences {
			sequences[j] = r.drawSequence(rng, h, sequences[j][:0])
			drawDropout(rng, keep.Col(j))
		}
		trainer.gradient(ctx, r.network, sequences, keep, r.inputs/3)
		rate := firstRate * (1 + math.Cos(math.Pi*float64(update)/updates)) / 2
		optimiser.update(r.network.weights, trainer.grad.weights, rate)
	}
	return ctx.Err()
}

// drawSequence appends inputs + 1 differences of a random entry, from a random sample on.
func (r *rollout) drawSequence(rng *rand.Rand, h *csi.Tensor, sequence []complex128) []complex128 {
	entry := rng.IntN(r.size)
	first := rng.IntN(h.Grid.Samples - 1 - r.inputs)
	// A common turn of phase is as likely a channel, and makes more of a short history.
	turn := linalg.Phasor(rng.Float64())
	for k := range r.inputs + 1 {
		sequence = append(sequence, turn*r.difference(h.Data, first+k, entry))
	}
	return sequence
}

// drawDropout sets the factor on each unit's output: 0 if it is dropped, and else what keeps the mean at 1.
func drawDropout(rng *rand.Rand, keep []float64) {
	for unit := range keep {
		if rng.Float64() < dropout {
			keep[unit] = 0
		} else {
			keep[unit] = 1 / (1 - dropout)
		}
	}
}

// eachBatch calls body with a batch's first entry, its state, and room for its gates.
func (r *rollout) eachBatch(ctx context.Context, body func(first int, s *state, opened linalg.Matrix)) {
	_ = work.For(ctx, len(r.states), func(b int) { // the caller reads the context
		opened := linalg.Scratch(gates, min(rolloutBatch, r.size-b*rolloutBatch))
		defer opened.Release()
		body(b*rolloutBatch, &r.states[b], opened)
	})
}

func (r *rollout) restart(context.Context) {
	r.sample = slices.Clone(r.history[r.inputs*r.size:])
	batches := (r.size + rolloutBatch - 1) / rolloutBatch
	r.states = make([]state, batches)
}

func (r *rollout) advance(ctx context.Context) {
	serial := work.Serial(ctx)
	r.eachBatch(ctx, func(first int, s *state, opened linalg.Matrix) {
		if s.in.Data == nil {
			*s = newState(opened.Cols)
			for t := range r.inputs {
				for j := range opened.Cols {
					s.feed(j, r.difference(r.history, t, first+j))
				}
				r.network.step(serial, *s, *s, opened)
			}
		} else {
			r.network.step(serial, *s, *s, opened)
		}
		for j := range opened.Cols {
			next := r.network.read(s.in.Col(j))
			s.feed(j, next)
			r.sample[first+j] += next * complex(r.scales[first+j], 0)
		}
	})
}

func (r *rollout) current() []complex128 { return r.sample }
