package source

import (
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Ports returns the History, and then those of the further ports that see the same paths.
func (s *Source) Ports(ctx context.Context) ([]*csi.Tensor, error) {
	received, err := s.receive(ctx)
	if err != nil {
		return nil, err
	}
	first, err := s.aligned(ctx, received)
	if err != nil {
		return nil, err
	}
	ports := []*csi.Tensor{first}
	for _, receive := range s.receiveFurther {
		h, err := receive(ctx)
		if err != nil {
			return nil, err
		}
		if s.Align != align.None {
			h = turnedAlike(align.Level(h), received, first)
		}
		ports = append(ports, h)
	}
	return ports, nil
}

// SetPort makes another generated link, times a gain, one of the further ports.
func (s *Source) SetPort(port int, link *Source, gain float64) {
	s.receiveFurther[port-1] = func(ctx context.Context) (*csi.Tensor, error) {
		h, err := link.receive(ctx)
		if err == nil {
			cmplxs.ScaleReal(gain, h.Data)
		}
		return h, err
	}
}

// turnedAlike returns a copy of h with each sample's tones turned as they were from before to after.
// Aligning a port by itself would shift its Dopplers away from the others'.
func turnedAlike(h, before, after *csi.Tensor) *csi.Tensor {
	turned := &csi.Tensor{Grid: h.Grid, Data: slices.Clone(h.Data), Missing: h.Missing}
	antennas := h.Grid.Antennas()
	for first := 0; first < len(h.Data); first += antennas {
		end := first + antennas
		radians := cmplx.Phase(cmplxs.Dot(before.Data[first:end], after.Data[first:end]))
		cmplxs.Scale(cmplx.Rect(1, radians), turned.Data[first:end])
	}
	return turned
}
