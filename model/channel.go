package model

import "github.com/mdmp-explorer/mdmp/channelgen"

type delayKind int

const (
	driftingDelays delayKind = iota
	fixedDelays
)

// Rays returns the scatterers. They depend only on the channel, its number of paths and delay spread, and the seed.
func (s Scenario) Rays() []channelgen.Ray { return s.source.Rays() }

// Motion returns how the user moves.
func (s Scenario) Motion() channelgen.Motion {
	c := s.source
	return channelgen.Motion{SpeedKmh: c.speedKmh, HeadingDeg: c.Heading(), FixedDelays: c.delays == fixedDelays}
}

// WithoutPathFile returns a scenario with the same CSI, whose Changes spell out each path of a list and need no file.
func (s Scenario) WithoutPathFile() Scenario {
	s.source.SpellOut()
	return s
}
