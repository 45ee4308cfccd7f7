package baseline

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// plainLoss is the textbook LSTM, one sequence and one number at a time.
func plainLoss(n network, sequences [][]complex128, keep linalg.Matrix, firstScored int) float64 {
	logistic := func(x float64) float64 { return (1 + math.Tanh(x/2)) / 2 }
	sum, count := 0.0, 0.0
	for j, sequence := range sequences {
		var out, memory [units]float64
		for k, x := range sequence[:len(sequence)-1] {
			in := append(append([]float64{}, out[:]...), real(x), imag(x), 1)
			gate := func(row int) (total float64) {
				for i, value := range in {
					total += n.cell.At(row, i) * value
				}
				return total
			}
			re, im := n.output.At(units, 0)-real(sequence[k+1]), n.output.At(units, 1)-imag(sequence[k+1])
			for u := range units {
				memory[u] = logistic(gate(units+u))*memory[u] + logistic(gate(u))*math.Tanh(gate(3*units+u))
				out[u] = logistic(gate(2*units+u)) * math.Tanh(memory[u])
				re, im = re+n.output.At(u, 0)*keep.At(u, j)*out[u], im+n.output.At(u, 1)*keep.At(u, j)*out[u]
			}
			if k >= firstScored {
				sum, count = sum+re*re+im*im, count+1
			}
		}
	}
	return sum / count
}

func TestLSTMGradientMatchesFiniteDifferences(t *testing.T) {
	const steps, batch, firstScored, nudge = 4, 2, 1, 1e-5
	rng := rand.New(rand.NewPCG(5, 6))
	n, keep, sequences := newNetwork(rng), linalg.New(units, batch), make([][]complex128, batch)
	for j := range sequences {
		for range steps + 1 {
			sequences[j] = append(sequences[j], complex(rng.NormFloat64(), rng.NormFloat64()))
		}
		for u := range units {
			keep.Set(u, j, 1.25*float64(min(1, rng.IntN(5))))
		}
	}
	trainer := newTrainer(steps, batch)
	trainer.gradient(t.Context(), newNetwork(rng), sequences, keep, 0) // must leave nothing behind
	if got, want := trainer.gradient(t.Context(), n, sequences, keep, firstScored), plainLoss(n, sequences, keep, firstScored); !(math.Abs(got-want) < 1e-12) {
		t.Fatalf("the loss is %g, want %g", got, want)
	}
	for i, weight := range n.weights {
		n.weights[i] = weight + nudge
		above := plainLoss(n, sequences, keep, firstScored)
		n.weights[i] = weight - nudge
		want := (above - plainLoss(n, sequences, keep, firstScored)) / (2 * nudge)
		if n.weights[i] = weight; !(math.Abs(trainer.grad.weights[i]-want) < 1e-9) {
			t.Fatalf("weight %d has the slope %g, want %g", i, trainer.grad.weights[i], want)
		}
	}
}

func TestAdamFirstStepHasTheSizeOfTheRate(t *testing.T) {
	weights := []float64{1, 1, 1}
	new(adam).update(weights, []float64{50, -0.01, 0}, 0.1)
	for i, want := range []float64{0.9, 1.1, 1} {
		if !(math.Abs(weights[i]-want) < 1e-5) {
			t.Errorf("weight %d is %g, want %g", i, weights[i], want)
		}
	}
}
