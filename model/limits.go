package model

import "fmt"

// Limits cap the scenarios that a Runner takes, below the limits of package csi. A field of 0 sets no limit.
type Limits struct {
	Entries       int // of the CSI
	PencilEntries int // of one sample, and of one subcarrier's history
	Paths         int
}

// Check returns an error that names the first limit which the scenario passes.
func (l Limits) Check(s Scenario) error {
	g := s.Grid()
	for _, size := range []struct {
		what        string
		count, most int
	}{
		{"CSI entries", s.source.ports() * g.Samples * g.SampleSize(), l.Entries},
		{"entries in one pencil", s.source.ports() * g.Antennas() * max(g.Samples, g.Subcarriers), l.PencilEntries},
		{"paths", s.source.PathCount(), l.Paths},
	} {
		if size.most > 0 && size.count > size.most {
			const refusal = "the scenario would have %d %s, over this server's limit of %d"
			return fmt.Errorf(refusal, size.count, size.what, size.most)
		}
	}
	return nil
}
