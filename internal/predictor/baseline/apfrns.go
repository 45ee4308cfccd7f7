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
	// mostEntries bounds the memory of the network's state: 600 bytes for each entry of a sample.
	mostEntries = 1 << 19
)

// Training takes this many steps of Adam, at a rate that falls to 0 along a cosine.
const updates, trainingBatch, firstRate = 400, 16, 0.02

// APFRNS trains one LSTM on the history of every entry, to give the next first difference from the last 19.
// Training is seeded, so that it repeats.
func APFRNS(ctx context.Context, h *csi.Tensor) (*Predictor, error) {
	if err := needSamples(h, "APF-RNS", 3); err != nil {
		return nil, err
	}
	g := h.Grid
	if g.SampleSize() > mostEntries {
		return nil, Unsuited(fmt.Sprintf("APF-RNS takes at most %d entries in a sample, and there are %d", mostEntries, g.SampleSize()))
	}
	r := &rollout{inputs: min(usualInputs, g.Samples-2), size: g.SampleSize(), scales: make([]float64, g.SampleSize())}
	for t := 1; t < g.Samples; t++ {
		for e, z := range h.Sample(t) {
			d := z - h.Sample(t - 1)[e]
			r.scales[e] = max(r.scales[e], math.Abs(real(d)), math.Abs(imag(d)))
		}
	}
	r.history = slices.Clone(h.Data[(g.Samples-r.inputs-1)*r.size:])
	if err := r.train(ctx, h); err != nil {
		return nil, err
	}
	return newPredictor(g, r, len(r.history)+(fanIn+units)*r.size, asIs), nil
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
	t, optimiser, keep := newTrainer(r.inputs, trainingBatch), adam{}, linalg.New(units, trainingBatch)
	sequences := make([][]complex128, trainingBatch)
	for i := 0; i < updates && work.Check(ctx) == nil; i++ {
		for j := range sequences {
			// A common turn of phase is as likely a channel, and makes more of a short history.
			entry, first, turn := rng.IntN(r.size), rng.IntN(h.Grid.Samples-1-r.inputs), linalg.Phasor(rng.Float64())
			sequences[j] = sequences[j][:0]
			for k := range r.inputs + 1 {
				sequences[j] = append(sequences[j], turn*r.difference(h.Data, first+k, entry))
			}
			for u := range units {
				if keep.Set(u, j, 0); rng.Float64() >= dropout {
					keep.Set(u, j, 1/(1-dropout))
				}
			}
		}
		t.gradient(ctx, r.network, sequences, keep, r.inputs/3)
		optimiser.update(r.network.weights, t.grad.weights, firstRate*(1+math.Cos(math.Pi*float64(i)/updates))/2)
	}
	return ctx.Err()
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
	r.sample, r.states = slices.Clone(r.history[r.inputs*r.size:]), make([]state, (r.size+rolloutBatch-1)/rolloutBatch)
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
