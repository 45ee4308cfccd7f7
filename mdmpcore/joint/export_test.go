package joint

import "github.com/mdmp-explorer/mdmp/mdmpcore/csi"

// Grid returns that of the tensor, up to the last sample that was fitted.
func (m *Model) Grid() csi.Grid { return m.frame.Grid }

// FirstSample returns where the history that was used starts.
func (m *Model) FirstSample() int { return m.frame.First }

// Full reports whether the fit ran out of paths or of work.
func (m *Model) Full() bool { return m.exhausted }

// SignalPower returns what the paths explain, where the data has 1.
func (m *Model) SignalPower() float64 { return m.signalPower }
