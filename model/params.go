package model

import (
	"cmp"
	"math"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

const longestAxis = 1 << 16

var params = named([]*Param{
	number(Param{id: param.Rows, Label: "Rows", group: param.PanelGroup, only: generated,
		low: 1, high: 256, big: 4, usual: [2]float64{1, 16},
		Help: "Rows of antennas. More rows separate paths that are close in elevation."},
		func(s *Scenario) *int { return &s.source.rows }),
	number(Param{id: param.Cols, Label: "Columns", group: param.PanelGroup, only: generated,
		low: 1, high: 256, big: 4, usual: [2]float64{1, 16},
		Help: "Columns of antennas. More columns separate paths that are close in azimuth."},
		func(s *Scenario) *int { return &s.source.cols }),

	zeroIsAuto(Param{id: param.L, Label: "L", group: param.PencilGroup,
		low: 1, high: longestAxis, big: 4,
		ceiling: func(s Scenario) float64 { return float64(s.source.cols) },
		follow:  func(s Scenario) float64 { return float64(s.Options().Pencil.L) },
		Help:    "L is the window across columns. Azimuth comes from shifting it by one column."},
		func(s *Scenario) *int { return &s.settings.Pencil.L }),
	zeroIsAuto(Param{id: param.R, Label: "R", group: param.PencilGroup,
		low: 1, high: longestAxis, big: 4,
		ceiling: func(s Scenario) float64 { return float64(s.source.rows) },
		follow:  func(s Scenario) float64 { return float64(s.Options().Pencil.R) },
		Help:    "R is the window across rows. Elevation comes from shifting it by one row."},
		func(s *Scenario) *int { return &s.settings.Pencil.R }),
	zeroIsAuto(Param{id: param.K, Label: "K", group: param.PencilGroup,
		low: 1, high: longestAxis, big: 20,
		ceiling: func(s Scenario) float64 { return float64(s.source.subcarriers) },
		follow:  func(s Scenario) float64 { return float64(s.Options().Pencil.K) },
		Help:    "K is the window across subcarriers. Near either end, close delays merge."},
		func(s *Scenario) *int { return &s.settings.Pencil.K }),
	zeroIsAuto(Param{id: param.Q, Label: "Q", group: param.PencilGroup,
		low: 1, high: longestAxis, big: 5,
		ceiling: func(s Scenario) float64 { return float64(s.Grid().Samples) },
		follow:  func(s Scenario) float64 { return float64(s.Options().Pencil.Q) },
		Help:    "Q is the window across samples. It sets how exact the Dopplers are."},
		func(s *Scenario) *int { return &s.settings.Pencil.Q }),

	number(Param{id: param.Speed, Label: "Speed", group: param.MotionGroup, only: generated, Unit: "km/h",
		high: 5000, step: 5, big: 30, usual: [2]float64{0, 500},
		Help: "The user's speed. It scales every Doppler and the drift of every delay."},
		func(s *Scenario) *float64 { return &s.source.speedKmh }),
	number(Param{id: param.CSIDelay, Label: "CSI delay", group: param.MotionGroup, Unit: "ms",
		high: 1000, step: 0.5, big: 4, usual: [2]float64{0, 32},
		Help: "How far past the last sample to predict. It may fall between two samples."},
		func(s *Scenario) *float64 { return &s.csiDelayMs }),

	number(Param{id: param.SNR, Label: "SNR", group: param.ChannelGroup, only: generated, Unit: "dB",
		low: -100, high: math.Inf(1), step: 1, big: 10, usual: [2]float64{-20, 60},
		Help: "Signal-to-noise ratio per CSI entry; inf adds no noise."},
		func(s *Scenario) *float64 { return &s.source.snrDB }),
	number(Param{id: param.Paths, Label: "Paths", group: param.ChannelGroup, only: generated,
		high: channelgen.MaxRays, big: 20, usual: [2]float64{1, 60},
		most:   func(s Scenario) float64 { return float64(s.source.MostPaths()) },
		follow: func(s Scenario) float64 { return float64(s.source.PathCount()) },
		Help:   "True paths; 0 is pure noise. Clusters have 20 each; a list keeps its strongest."},
		func(s *Scenario) *int { return &s.source.Paths }),
	number(Param{id: param.Samples, Label: "Samples", group: param.ChannelGroup, only: generated,
		low: 1, high: longestAxis, big: 10, usual: [2]float64{2, 60},
		Help: "Samples in the history. A longer one gives sharper Dopplers."},
		func(s *Scenario) *int { return &s.source.samples }),
	number(Param{id: param.Subcarriers, Label: "Subcarriers", group: param.ChannelGroup, only: generated,
		low: 1, high: longestAxis, big: 20, usual: [2]float64{2, 546},
		Help: "Tones in each sample. A wider band separates paths that are close in delay."},
		func(s *Scenario) *int { return &s.source.subcarriers }),
	linkParam,
	{id: param.Ports, Label: "Ports", group: param.ChannelGroup, only: generated,
		low: 1, high: 8, step: 1, big: 3, whole: true,
		get:  func(s *Scenario) float64 { return float64(s.source.ports()) },
		set:  func(s *Scenario, ports float64) { s.source.furtherPorts = int(ports) - 1 },
		Help: "Polarisations and user antennas that share the rays. The first one is scored."},
	number(Param{id: param.Seed, Label: "Seed", group: param.ChannelGroup, only: generated,
		high: 1e15, big: 10, usual: [2]float64{1, 20},
		Help: "Picks the random scatterers, heading and noise."},
		func(s *Scenario) *int64 { return &s.source.Seed }),
	number(Param{id: param.Draw, Label: "Draw", group: param.ChannelGroup, only: generated,
		high: 1e15, big: 10, usual: [2]float64{0, 20},
		Help: "Another number gives new noise on the same paths; 0 is the seed's own."},
		func(s *Scenario) *int64 { return &s.source.draw }),

	{id: param.Method, Label: "Method", group: param.EstimatorGroup, Choices: method.Names(),
		list: true, get: firstMethod, set: setFirstMethod,
		Help: "The predictor, or several with commas between them."},
	zeroIsAuto(Param{id: param.Order, Label: "Order", group: param.EstimatorGroup,
		high: mdmpcore.MaxOrder, big: 20, usual: [2]float64{1, 24},
		follow: func(Scenario) float64 { return 0 },
		Help:   "How many paths to look for; auto finds that from the data, by the order rule."},
		func(s *Scenario) *int { return &s.settings.Order }),
	number(Param{id: param.OrderRule, Label: "Rule", group: param.EstimatorGroup,
		Choices: []string{"backtest", "threshold"},
		Help:    "Keep the paths that best predict the past, or all above the noise (the paper's)."},
		func(s *Scenario) *mdmpcore.OrderRule { return &s.settings.OrderRule }),
	number(Param{id: param.Drift, Label: "Drift", group: param.EstimatorGroup,
		Choices: []string{"measured", "doppler", "off"},
		Help:    "How each delay's drift is found: from the data, from the Doppler, or not at all."},
		func(s *Scenario) *mdmpcore.Drift { return &s.settings.Drift }),

	number(Param{id: param.Channel, Label: "Channel", group: param.ModelGroup, only: generated,
		Choices: scatter.KindNames,
		Help:    "The model that places the scatterers; list is the user's own paths."},
		func(s *Scenario) *scatter.Kind { return &s.source.Kind }),
	number(Param{id: param.Delays, Label: "Delays", group: param.ModelGroup, only: generated,
		Choices: []string{"drifting", "fixed"},
		Help:    "Whether the true delays change as the user moves."},
		func(s *Scenario) *delayKind { return &s.source.delays }),
	zeroIsAuto(Param{id: param.DelaySpread, Label: "Spread", group: param.ModelGroup, only: generated, Unit: "ns",
		low: 1, high: 100_000, step: 10, big: 100, usual: [2]float64{10, 1000}, bare: [2]float64{0.001, math.Inf(1)},
		follow: func(s Scenario) float64 { return math.Round(s.source.OwnDelaySpreadNs()) },
		Help:   "The RMS delay spread, which scales every delay; auto is the channel's own."},
		func(s *Scenario) *float64 { return &s.source.DelaySpreadNs }),
	number(Param{id: param.Heading, Label: "Heading", group: param.ModelGroup, only: generated, Unit: "deg",
		high: 360, step: 5, big: 45,
		follow: func(s Scenario) float64 { return math.Round(s.source.Heading()) },
		Help:   "The direction of travel, from boresight towards +y; auto draws it from the seed."},
		func(s *Scenario) *float64 { return &s.source.HeadingDeg }),

	number(Param{id: param.CalibrationError, Label: "Calibration", group: param.ReceiverGroup, only: generated, Unit: "deg",
		high: 180, step: 1, big: 10, usual: [2]float64{0, 30},
		Help: "Each antenna's RMS phase error, with 0.1 dB of gain error a degree, up to 2 dB."},
		func(s *Scenario) *float64 { return &s.source.receiver.CalibrationDeg }),
	number(Param{id: param.PhaseNoise, Label: "Phase noise", group: param.ReceiverGroup, only: generated, Unit: "deg",
		high: 180, step: 1, big: 10, usual: [2]float64{0, 30},
		Help: "The RMS of a phase that the oscillator adds to each sample as a whole."},
		func(s *Scenario) *float64 { return &s.source.receiver.PhaseNoiseDeg }),
	number(Param{id: param.LostSamples, Label: "Lost samples", group: param.ReceiverGroup, only: generated,
		high: longestAxis, big: 5, usual: [2]float64{0, 20},
		most: func(s Scenario) float64 { return float64(s.source.samples - 1) },
		Help: "How many samples of the history never arrive. The last one always does."},
		func(s *Scenario) *int { return &s.source.receiver.LostSamples }),
	number(Param{id: param.LostAs, Label: "Lost as", group: param.ReceiverGroup, only: generated,
		Choices: impair.LostAsNames,
		Help:    "Whether methods know that a lost sample is missing, or take its zeros for CSI."},
		func(s *Scenario) *impair.LostAs { return &s.source.receiver.Lost }),
	number(Param{id: param.Align, Label: "Align", group: param.ReceiverGroup,
		Choices: align.Names,
		Help:    "Remove each sample's own phase, or phase and delay. The score then ignores them."},
		func(s *Scenario) *align.Mode { return &s.source.align }),

	number(Param{id: param.RowGap, Label: "Row gap", group: param.RadioGroup, Unit: "λ",
		low: 0.01, high: 16, step: 0.05, big: 0.25, usual: [2]float64{0.1, 1.5},
		Help: "The spacing of the rows in wavelengths. Above 0.5, steep elevations alias."},
		func(s *Scenario) *float64 { return &s.source.rowSpacing }),
	number(Param{id: param.ColGap, Label: "Column gap", group: param.RadioGroup, Unit: "λ",
		low: 0.01, high: 16, step: 0.05, big: 0.25, usual: [2]float64{0.1, 1.5},
		Help: "The spacing of the columns in wavelengths. Above 0.5, wide azimuths alias."},
		func(s *Scenario) *float64 { return &s.source.colSpacing }),
	number(Param{id: param.Carrier, Label: "Carrier", group: param.RadioGroup, Unit: "GHz",
		low: 0.001, high: 1000, step: 0.1, big: 1, usual: [2]float64{0.5, 30},
		bare: [2]float64{0, 1000}, Help: "The carrier frequency. Dopplers grow with it."},
		func(s *Scenario) *float64 { return &s.source.carrierGHz }),
	number(Param{id: param.Spacing, Label: "Spacing", group: param.RadioGroup, Unit: "kHz",
		low: 0.1, high: 100_000, step: 15, big: 120, usual: [2]float64{15, 1440},
		bare: [2]float64{0, 5000}, Help: "The spacing of the tones. Delays past its inverse alias."},
		func(s *Scenario) *float64 { return &s.source.spacingKHz }),
	number(Param{id: param.Interval, Label: "Interval", group: param.RadioGroup, Unit: "ms",
		low: 0.001, high: 1000, step: 0.125, big: 1, usual: [2]float64{0.125, 4},
		bare: [2]float64{0.02, math.Inf(1)}, Help: "The time between samples. Dopplers past half its inverse alias."},
		func(s *Scenario) *float64 { return &s.source.intervalMs }),

	number(Param{id: param.Holdout, Label: "Held out", group: param.FileGroup, only: recorded,
		high: longestAxis, big: 8, usual: [2]float64{1, 64},
		most: func(s Scenario) float64 { return float64(s.source.samples - 1) },
		Help: "How many of a file's last samples to keep from the methods, and score them on."},
		func(s *Scenario) *int { return &s.source.holdout }),
})

// named fills in the public names from the typed ones.
func named(table []*Param) []*Param {
	for _, p := range table {
		p.Name = string(p.id)
		p.Group = string(p.group)
	}
	return table
}

// number ties a parameter to its field. Without a step, it takes whole numbers.
func number[T ~int | ~int64 | ~float64](p Param, field func(*Scenario) *T) *Param {
	p.get = func(s *Scenario) float64 { return float64(*field(s)) }
	p.set = func(s *Scenario, value float64) { *field(s) = T(value) }
	if p.step == 0 {
		p.step = 1
		p.whole = true
	}
	return &p
}

// zeroIsAuto is number for a field whose 0 leaves the choice to the method or the channel.
func zeroIsAuto[T int | float64](described Param, field func(*Scenario) *T) *Param {
	p := number(described, field)
	p.get = func(s *Scenario) float64 { return float64(cmp.Or(*field(s), auto)) }
	p.set = func(s *Scenario, value float64) { *field(s) = max(T(value), 0) }
	return p
}
