package channelgen

import (
	"math"
	"math/bits"
)

// A tensor's noise is a million draws, and through rand.Rand it costs as much as the estimate. This file gives the
// very same numbers in about half the time, by running the same ziggurat (Marsaglia and Tsang, 2000) with the generator
// in registers.

// pcg is rand.PCG with its state in the open: a 128-bit congruential generator with the DXSM output.
type pcg struct{ high, low uint64 }

const (
	multiplierHigh, multiplierLow = 2549297995355413924, 4865540595714422341
	incrementHigh, incrementLow   = 6364136223846793005, 1442695040888963407
	outputMultiplier              = 0xda942042e4dd58b5
)

func (p pcg) next() pcg {
	high, low := bits.Mul64(p.low, multiplierLow)
	low, carry := bits.Add64(low, incrementLow, 0)
	high, _ = bits.Add64(high, incrementHigh, carry)
	return pcg{high + p.low*multiplierHigh + p.high*multiplierLow, low}
}

func (p pcg) output() uint64 {
	mixed := (p.high ^ p.high>>32) * outputMultiplier
	return (mixed ^ mixed>>48) * (p.low | 1)
}

// Uint64 implements rand.Source.
func (p *pcg) Uint64() uint64 {
	*p = p.next()
	return p.output()
}

// layer is one of the ziggurat's boxes of equal area. A draw picks a layer, and a signed 32-bit position in it.
// The values are rounded to float32 where the library's are.
type layer struct {
	unit float64 // the value of position 1
	// A position is wholly under the bell curve if position + shift < span, taken without sign.
	shift, span uint32
	width       float64
	bottom, top float32
}

func bell(x float64) float64 { return math.Exp(-0.5 * x * x) }

func newLayer(width, innerWidth float64) layer {
	const positions = 1 << 31
	l := layer{
		unit:   float64(float32(width / positions)),
		width:  width,
		bottom: float32(bell(width)),
		top:    float32(bell(innerWidth)),
	}
	if inner := uint32(innerWidth / width * positions); inner > 0 {
		l.shift = inner - 1
		l.span = 2*inner - 1
	}
	return l
}

const (
	layerCount = 128
	tailStart  = 3.442619855899
)

// ziggurat has the base with the tail first, and then the layers from the top down.
var ziggurat = func() (layers [layerCount]layer) {
	const area = 9.91256303526217e-3
	width := tailStart
	layers[0] = newLayer(area/bell(width), width)
	for i := len(layers) - 1; i > 1; i-- {
		above := math.Sqrt(-2 * math.Log(area/width+bell(width)))
		layers[i] = newLayer(width, above)
		width = above
	}
	layers[1] = newLayer(width, 0)
	return layers
}()

func layerOf(draw uint64) *layer { return &ziggurat[draw>>32%layerCount] }

func (l *layer) isInner(draw uint64) bool { return uint32(draw)+l.shift < l.span }

func (l *layer) value(draw uint64) float64 { return float64(int32(draw)) * l.unit }

// fillNoise sets each value to sigma·NormFloat64().
func (p *pcg) fillNoise(values []float64, sigma float64) {
	for {
		values = values[fillInnerDraws(p, values, sigma):]
		if len(values) == 0 {
			return
		}
		if x, accepted := p.settleOuterDraw(); accepted {
			values[0] = sigma * x
			values = values[1:]
		}
	}
}

// settleOuterDraw decides on the last draw, as 3 in 100 need.
func (p *pcg) settleOuterDraw() (x float64, accepted bool) {
	draw := p.output()
	l := layerOf(draw)
	x = l.value(draw)
	if l == &ziggurat[0] {
		return math.Copysign(p.drawTail(), x), true
	}
	return x, l.isUnderBell(x, p.drawUniform())
}

// isUnderBell spares nearly every exponential: bell(x) = bottom·e^d, and 1 + d ≤ e^d ≤ 1 + d + d² within a layer.
func (l *layer) isUnderBell(x float64, shareOfHeight float64) bool {
	const rounding = 1e-6 // covers that of float32
	height := l.bottom + float32(shareOfHeight)*(l.top-l.bottom)
	d := (l.width*l.width - x*x) / 2
	aboveTangent := float64(height)/float64(l.bottom) - (1 + d)
	if math.Abs(aboveTangent) > d*d+rounding {
		return aboveTangent < 0
	}
	return height < float32(bell(x))
}

func (p *pcg) drawTail() float64 {
	for {
		x := -math.Log(p.drawUniform()) * (1 / tailStart)
		y := -math.Log(p.drawUniform())
		if y+y >= x*x {
			return tailStart + x
		}
	}
}

// drawUniform is rand.Rand.Float64.
func (p *pcg) drawUniform() float64 {
	const steps = 1 << 53
	return float64(p.Uint64()%steps) / steps
}
