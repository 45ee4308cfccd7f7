package channelgen

import (
	"math/rand/v2"
	"testing"
)

// Stored scenarios rely on a seed's noise, so it must be the library's to the last bit.
func TestNoiseIsTheLibrarys(t *testing.T) {
	const sigma = 0.3
	for seed := range uint64(8) {
		source := newSource(seed, noiseStream)
		library := rand.New(rand.NewPCG(source.high, source.low))
		for _, count := range []int{0, 1, 7, 100_000} {
			values := make([]float64, count)
			source.fillNoise(values, sigma)
			for i, got := range values {
				if want := sigma * library.NormFloat64(); got != want {
					t.Fatalf("seed %d, draw %d of %d: got %v, want %v", seed, i, count, got, want)
				}
			}
		}
	}
}

// scripted gives two draws, and then others that end any rejection loop.
type scripted struct {
	first, second uint64
	calls         int
}

func (s *scripted) Uint64() uint64 {
	s.calls++
	return [...]uint64{s.first, s.second, 1<<52 + 2<<32}[min(s.calls, 3)-1]
}

// Chance would not find a layer's edge that is off by one position in 2³¹.
func TestLayersEndWhereTheLibrarysDo(t *testing.T) {
	for i, l := range ziggurat {
		last := int32(l.shift)
		for _, position := range []int32{-last - 1, -last, 0, last, last + 1} {
			source := &scripted{first: uint64(i)<<32 | uint64(uint32(position)), second: 1 << 52}
			value := rand.New(source).NormFloat64()
			isInner := l.isInner(source.first)
			if isInner != (source.calls == 1) || isInner && value != l.value(source.first) {
				t.Errorf("layer %d, position %d: inner is %v, but the library took %d draws for %v",
					i, position, isInner, source.calls, value)
			}
		}
	}
}

// Nor would it find a height that is off in its last bit, so the draws close in on the curve from both sides.
func TestWedgesEndWhereTheLibrarysDo(t *testing.T) {
	const heights = 1 << 53
	for i := 1; i < len(ziggurat); i++ {
		l := &ziggurat[i]
		for part := range uint32(5) {
			position := l.shift + 1 + (1<<31-2-l.shift)/4*part
			draw := uint64(i)<<32 | uint64(position)
			for low, high := uint64(0), uint64(heights); high-low > 1; {
				source := &scripted{first: draw, second: (low + high) / 2}
				rand.New(source).NormFloat64()
				accepted := source.calls == 2
				if l.isUnderBell(l.value(draw), float64(source.second)/heights) != accepted {
					t.Fatalf("layer %d, position %d, height %d: the library says %v", i, position, source.second, accepted)
				}
				if accepted {
					low = source.second
				} else {
					high = source.second
				}
			}
		}
	}
}

func BenchmarkNoise(b *testing.B) {
	values := make([]float64, 1<<20)
	source := newSource(1, noiseStream)
	for b.Loop() {
		source.fillNoise(values, 1)
	}
}
