package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

// Input is a history that has been checked.
type Input struct {
	// Tensor is the port that is to be predicted.
	Tensor *csi.Tensor
	// Aligned is what has been taken out of each sample. A prediction need hold only up to the same.
	Aligned align.Mode
	// AheadS lists the CSI delays at which the model will be asked. Only an outside method needs to know.
	AheadS []float64
	// OnDraft, unless nil, takes the early models of a slow fit. The fit waits for it, and ends the same without it.
	OnDraft func(Model)

	// ports, unless nil, are several tensors that see the same paths. The one at port is Tensor.
	ports []*csi.Tensor
	port  int
	earlierWork
}

// earlierWork is what fits to one Input have in common. Each part may be nil.
type earlierWork struct {
	estimator *mdmpcore.Estimator       // remembers recent pencils
	even      *lru.Memo[int, evenInput] // the repair of one port, or of allPorts
	// With several ports, the fit to one is the fit to all.
	joint     *lru.Memo[mdmpcore.Options, []*joint.Model]
	windows   *lru.Memo[[2]int, Input]
	unrelated *lru.Memo[struct{}, int]
}

const allPorts = -1

// NewInput checks a tensor, or several ports that see the same paths, of which the first is to be predicted.
// Fits to one Input share the work that they have in common.
func NewInput(ports ...*csi.Tensor) (in Input, err error) {
	const keptWindows = 4 // the trusted horizon takes two
	in.Tensor = ports[0]
	if len(ports) > 1 {
		in.ports = ports
		in.joint = lru.NewMemo[mdmpcore.Options, []*joint.Model](1)
		in.windows = lru.NewMemo[[2]int, Input](keptWindows)
		in.unrelated = lru.NewMemo[struct{}, int](1)
	}
	if nothingObserved(in.Tensor) { // no fault of the tensor's: Fit finds every method unsuited
		return in, nil
	}
	in.even = lru.NewMemo[int, evenInput](2)
	in.estimator, err = mdmpcore.NewPortsEstimator(ports)
	return in, err
}

func nothingObserved(h *csi.Tensor) bool { return h.Missing.Any() && observed.Of(h).Empty() }

// Unshared returns the same history without the work of earlier fits, so that a fit to it can be timed.
func (in Input) Unshared() Input {
	in.earlierWork = earlierWork{}
	return in
}

// Ports returns all the tensors.
func (in Input) Ports() []*csi.Tensor {
	if in.ports == nil {
		return []*csi.Tensor{in.Tensor}
	}
	return in.ports
}

// OfPort returns the same history, with another of its Ports to be predicted.
func (in Input) OfPort(port int) Input {
	if in.ports != nil {
		in.Tensor = in.ports[port]
		in.port = port
	}
	return in
}

// Alone returns the history without the other ports.
func (in Input) Alone() Input {
	if in.ports != nil {
		in.ports = nil
		in.earlierWork = earlierWork{even: in.even}
	}
	return in
}

// place returns that of Tensor among the Ports.
func (in Input) place() int { return min(in.port, len(in.Ports())-1) }

// Window returns the samples from first up to end, of every port.
func (in Input) Window(ctx context.Context, first, end int) (Input, error) {
	if in.ports == nil {
		window := Input{Tensor: observed.Window(in.Tensor, first, end), Aligned: in.Aligned}
		window.even = lru.NewMemo[int, evenInput](1)
		return window, nil
	}
	window, err := remembered(ctx, in.windows, [2]int{first, end}, func() (Input, error) {
		var ports []*csi.Tensor
		for _, h := range in.ports {
			ports = append(ports, observed.Window(h, first, end))
		}
		return NewInput(ports...)
	})
	window.Aligned = in.Aligned
	return window.OfPort(in.port), err
}

// remembered computes a value, unless a memo, which may be nil, has it.
func remembered[K comparable, V any](ctx context.Context, memo *lru.Memo[K, V], key K, compute func() (V, error)) (V, error) {
	if memo == nil {
		return compute()
	}
	return memo.Do(ctx, key, func() (V, int, error) {
		value, err := compute()
		return value, 1, err
	})
}
