package baseline

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// The network's sizes. A batch has one sequence in each column.
const (
	units    = 32
	features = 2                    // re and im
	fanIn    = units + features + 1 // the output before, the input, and a constant for the bias
	gates    = 4 * units
)

// Where each gate's values begin in a column of gates.
const (
	inputGate = iota * units
	forgetGate
	outputGate
	candidateGate
)

// network is one LSTM layer and a linear output. Both matrices are views of weights.
type network struct {
	weights      []float64
	cell, output linalg.Matrix // gates × fanIn, and (units + 1) × features
}

func zeroNetwork() network {
	const cellWeights = gates * fanIn
	const outputWeights = (units + 1) * features
	weights := make([]float64, cellWeights+outputWeights)
	return network{
		weights: weights,
		cell:    linalg.Matrix{Rows: gates, Cols: fanIn, Stride: gates, Data: weights},
		output:  linalg.Matrix{Rows: units + 1, Cols: features, Stride: units + 1, Data: weights[cellWeights:]},
	}
}

func newNetwork(rng *rand.Rand) network {
	n := zeroNetwork()
	for i := range n.weights {
		n.weights[i] = (2*rng.Float64() - 1) / math.Sqrt(units)
	}
	for _, column := range []int{units, units + 1} { // the two inputs need to carry as much as the 32 outputs
		linalg.Scale(math.Sqrt(units/features), n.cell.Col(column))
	}
	for i := range units {
		n.cell.Set(forgetGate+i, fanIn-1, 1) // remember by default
	}
	return n
}

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
func tanh(x float64) float64    { return 2*sigmoid(2*x) - 1 }

// state is a batch between two steps: the layer's input, which begins with its last output, and its memory.
type state struct{ in, memory linalg.Matrix }

func newState(batch int) state {
	s := state{linalg.New(fanIn, batch), linalg.New(units, batch)}
	for j := range batch {
		s.in.Set(fanIn-1, j, 1)
	}
	return s
}

func (s state) feed(j int, x complex128) {
	s.in.Set(units, j, real(x))
	s.in.Set(units+1, j, imag(x))
}

// step takes before to after, which may be the same, and leaves the gates' values in opened.
func (n network) step(ctx context.Context, before, after state, opened linalg.Matrix) {
	linalg.MulInto(ctx, opened, n.cell, before.in)
	for j := range opened.Cols {
		g := opened.Col(j)
		old := before.memory.Col(j)
		memory := after.memory.Col(j)
		out := after.in.Col(j)
		for i := range candidateGate {
			g[i] = sigmoid(g[i])
		}
		for i := range units {
			g[candidateGate+i] = tanh(g[candidateGate+i])
			memory[i] = g[forgetGate+i]*old[i] + g[inputGate+i]*g[candidateGate+i]
			out[i] = g[outputGate+i] * tanh(memory[i])
		}
	}
}

func (n network) read(out []float64) complex128 {
	part := func(k int) float64 { return linalg.Dot(out[:units], n.output.Col(k)) + n.output.At(units, k) }
	return complex(part(0), part(1))
}

// trainer holds the memory for batches of one size.
type trainer struct {
	states []state
	opened []linalg.Matrix
	grad   network
}

func newTrainer(steps, batch int) *trainer {
	t := &trainer{states: []state{newState(batch)}, grad: zeroNetwork()}
	for range steps {
		t.states = append(t.states, newState(batch))
		t.opened = append(t.opened, linalg.New(gates, batch))
	}
	return t
}

// gradient returns the mean squared error of predicting each value of the sequences from those before
// it, from step firstScored on, and leaves its gradient in t.grad. keep is dropout's factor on each output.
func (t *trainer) gradient(
	ctx context.Context, n network, sequences [][]complex128, keep linalg.Matrix, firstScored int,
) (loss float64) {
	steps := len(t.opened)
	batch := len(sequences)
	for k := range steps {
		for j, sequence := range sequences {
			t.states[k].feed(j, sequence[k])
		}
		n.step(ctx, t.states[k], t.states[k+1], t.opened[k])
	}

	clear(t.grad.weights)
	weight := 1 / float64(batch*(steps-firstScored))
	recurrent := n.cell.Columns(0, units).Transposed()
	// The loss's derivatives by the layer's output and by its memory.
	byOut := linalg.New(units, batch)
	byMemory := linalg.New(units, batch)
	dropped := make([]float64, units+1)
	for k := steps - 1; k >= 0; k-- {
		before, after := t.states[k], t.states[k+1]
		for j, sequence := range sequences {
			dOut := byOut.Col(j)
			if k >= firstScored {
				for i, out := range after.in.Col(j)[:units] {
					dropped[i] = out * keep.At(i, j)
				}
				dropped[units] = 1
				miss := n.read(dropped) - sequence[k+1]
				loss += weight * linalg.Abs2(miss)
				slopes := [features]float64{2 * weight * real(miss), 2 * weight * imag(miss)}
				for part, slope := range slopes {
					linalg.Axpy(slope, dropped, t.grad.output.Col(part))
					for i := range dOut {
						dOut[i] += slope * n.output.At(i, part) * keep.At(i, j)
					}
				}
			}
			backThroughGates(t.opened[k].Col(j), before.memory.Col(j), after.memory.Col(j), dOut, byMemory.Col(j))
		}
		linalg.MulAddT(ctx, t.grad.cell, 1, t.opened[k], before.in)
		linalg.MulInto(ctx, byOut, recurrent, t.opened[k])
	}
	return loss
}

// backThroughGates replaces the gates' values g with the loss's derivatives by their inputs,
// and takes dMemory from the derivative by the new memory to that by the old.
func backThroughGates(g, old, memory, dOut, dMemory []float64) {
	for i := range units {
		in := g[inputGate+i]
		forget := g[forgetGate+i]
		out := g[outputGate+i]
		candidate := g[candidateGate+i]
		squashed := tanh(memory[i])
		d := dMemory[i] + dOut[i]*out*(1-squashed*squashed)

		g[inputGate+i] = d * candidate * in * (1 - in)
		g[forgetGate+i] = d * old[i] * forget * (1 - forget)
		g[outputGate+i] = dOut[i] * squashed * out * (1 - out)
		g[candidateGate+i] = d * in * (1 - candidate*candidate)
		dMemory[i] = d * forget
	}
}

// adam holds the running moments of the gradient.
type adam struct {
	mean, square []float64
	steps        float64
}

func (a *adam) update(weights, gradient []float64, rate float64) {
	const keepMean, keepSquare = 0.9, 0.99
	const epsilon = 1e-8
	a.steps++
	if a.mean == nil {
		a.mean = make([]float64, len(weights))
		a.square = make([]float64, len(weights))
	}
	rate *= math.Sqrt(1-math.Pow(keepSquare, a.steps)) / (1 - math.Pow(keepMean, a.steps))
	for i, g := range gradient {
		a.mean[i] = keepMean*a.mean[i] + (1-keepMean)*g
		a.square[i] = keepSquare*a.square[i] + (1-keepSquare)*g*g
		weights[i] -= rate * a.mean[i] / (math.Sqrt(a.square[i]) + epsilon)
	}
}
