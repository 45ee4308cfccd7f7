package csifile

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// markMissing leaves a link's tensor finite. A NaN becomes a missing entry, and an infinity is refused.
func (r *reader) markMissing(h *csi.Tensor, link int) error {
	for entry, z := range h.Data {
		isInf := cmplx.IsInf(z)
		if !isInf && !cmplx.IsNaN(z) {
			continue
		}
		if isInf {
			return r.notFinite(link, entry, z)
		}
		h.Data[entry] = 0
		h.Missing.Entries = append(h.Missing.Entries, entry)
	}
	return nil
}

func (r *reader) notFinite(link, entry int, z complex128) error {
	m := r.mapping
	value := math.NaN()
	for _, part := range []float64{real(z), imag(z)} {
		if math.IsInf(part, 0) {
			value = part
		}
	}
	subject := "the response"
	if r.options.Delays == "" {
		index := m.indexOf(link*m.linkSize() + entry)[:len(r.variable.shape())]
		subject = fmt.Sprintf("the value at index %s, counting from 0,", arrayfile.FormatShape(index))
	}
	sample := m.time.From + entry/r.grid.SampleSize()
	subcarrier := m.tones.From + entry/r.grid.Antennas()%r.grid.Subcarriers
	return fmt.Errorf("%s is %v (sample %d, subcarrier %d); CSI must be finite, "+
		"so mend it or leave it out with a range", subject, value, sample, subcarrier)
}
