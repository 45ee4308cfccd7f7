package inspect

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var grid = csi.Grid{
	Samples: 20, Subcarriers: 32, Rows: 3, Cols: 4,
	IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
}

func sampled(t testing.TB, g csi.Grid, rays []channelgen.Ray, speedKmh, snrDB float64) *csi.Tensor {
	t.Helper()
	paths := channelgen.Paths(rays, g, channelgen.Motion{SpeedKmh: speedKmh})
	h, err := channelgen.Sample(t.Context(), g, paths, snrDB, 1)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func examine(t testing.TB, h *csi.Tensor) ([]string, Faults) {
	t.Helper()
	found, err := Check(t.Context(), h, Origin{}, false)
	if err != nil {
		t.Fatal(err)
	}
	return found.LeftOut, found.Faults
}

// entry is one value of a tensor, and where it lies.
type entry struct {
	sample, subcarrier, antenna int
	value                       complex128
}

func spoil(h *csi.Tensor, fault func(entry) complex128) {
	for i, z := range h.Data {
		h.Data[i] = fault(entry{
			sample:     observed.Samples.Index(h.Grid, i),
			subcarrier: observed.Subcarriers.Index(h.Grid, i),
			antenna:    observed.Antennas.Index(h.Grid, i),
			value:      z,
		})
	}
}

func TestCleanChannelsAreLeftAlone(t *testing.T) {
	channels := [][]channelgen.Ray{nil, channelgen.Clustered(1, 9, true)}
	for count := 1; count <= 4; count++ {
		channels = append(channels, channelgen.Sparse(uint64(count), count))
	}
	for _, rays := range channels {
		for _, snrDB := range []float64{0, 20, math.Inf(1)} {
			for _, speedKmh := range []float64{0, 120} {
				h := sampled(t, grid, rays, speedKmh, snrDB)
				before := slices.Clone(h.Data)
				warnings, faults := examine(t, h)
				if warnings != nil || faults != (Faults{}) || h.Missing.Any() || !slices.Equal(h.Data, before) {
					t.Errorf("%d rays, %g dB, %g km/h: %q, %+v", len(rays), snrDB, speedKmh, warnings, faults)
				}
			}
		}
	}
}

func TestWhatHoldsNoChannelIsLeftOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const noise = 0.07 // of each part, at 20 dB
	for says, want := range map[string]csi.Missing{
		"Subcarrier 16 ":                     {Subcarriers: []int{16}},
		"Subcarriers 0-3, 29-31 ":            {Subcarriers: []int{0, 1, 2, 3, 29, 30, 31}},
		"Antenna (row 1, column 2) ":         {Antennas: []int{6}},
		"Samples 0, 7-8 ":                    {Samples: []int{0, 7, 8}},
		"Sample 19 ":                         {Samples: []int{19}},
		"Antennas (row 0, column 0), (row 2": {Antennas: []int{0, 11}},
	} {
		for _, size := range []float64{0, noise, 30} {
			h := sampled(t, grid, channelgen.Sparse(2, 4), 120, 20)
			spoil(h, func(e entry) complex128 {
				if has(want.Samples, e.sample) || has(want.Subcarriers, e.subcarrier) || has(want.Antennas, e.antenna) {
					return complex(size*random.NormFloat64(), size*random.NormFloat64())
				}
				return e.value
			})
			warnings, faults := examine(t, h)
			if !reflect.DeepEqual(h.Missing, want) || faults != (Faults{}) {
				t.Errorf("%s at %g: missing %+v, faults %+v", says, size, h.Missing, faults)
			}
			if len(warnings) == 0 || !strings.HasPrefix(warnings[0], says) {
				t.Errorf("%s at %g: %q", says, size, warnings)
			}
			if linalg.Energy(h.Data) > 2*float64(len(h.Data)) {
				t.Errorf("%s at %g: the junk is still there", says, size)
			}
		}
	}
}

func TestZerosAreMissingUnlessTheyAreRounded(t *testing.T) {
	h := sampled(t, grid, channelgen.Sparse(2, 4), 120, 20)
	h.Data[100] = 0
	if examine(t, h); !slices.Equal(h.Missing.Entries, []int{100}) {
		t.Errorf("among floats: %+v", h.Missing)
	}
	h = sampled(t, grid, channelgen.Sparse(2, 4), 120, 20)
	spoil(h, func(e entry) complex128 { return complex(math.Round(5*real(e.value)), math.Round(5*imag(e.value))) })
	if warnings, _ := examine(t, h); !slices.Contains(h.Data, 0) || warnings != nil {
		t.Errorf("among integers: %q", warnings)
	}
}

func TestEachDistortionIsNamedAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draws := make([]float64, 64)
	for i := range draws {
		draws[i] = random.Float64()
	}
	for want, fault := range map[Faults]func(entry) complex128{
		{NoPhase: true}:        func(e entry) complex128 { return complex(cmplx.Abs(e.value), 0) },
		{Offsets: align.Phase}: func(e entry) complex128 { return e.value * linalg.Phasor(draws[e.sample]/8) },
		{Offsets: align.Delay}: func(e entry) complex128 {
			return e.value * linalg.Phasor(draws[e.sample]+0.02*draws[32+e.sample]*float64(e.subcarrier))
		},
		{Uncalibrated: true}: func(e entry) complex128 { return e.value * linalg.Phasor(draws[e.antenna]) },
		{Ripple: true}: func(e entry) complex128 {
			return e.value * (1 + 0.2*linalg.Phasor(6*math.Pow(float64(e.subcarrier)/32, 2)))
		},
	} {
		h := sampled(t, grid, channelgen.Sparse(2, 3), 120, 20)
		spoil(h, fault)
		if warnings, got := examine(t, h); got != want || warnings != nil || len(sentencesOf(got)) != 1 {
			t.Errorf("got %+v and %q, want %+v", got, warnings, want)
		}
	}
}

func TestFFTOrderIsRecognised(t *testing.T) {
	for _, guards := range []int{0, 1, 4} {
		h := sampled(t, grid, channelgen.Sparse(2, 4), 120, 20)
		for sample := range grid.Samples {
			band := h.Sample(sample)
			clear(band[:guards*grid.Antennas()])
			clear(band[len(band)-guards*grid.Antennas():])
			copy(band, slices.Concat(band[len(band)/2:], band[:len(band)/2]))
		}
		if _, faults := examine(t, h); faults != (Faults{FFTOrder: true}) {
			t.Errorf("%d guard tones a side: %+v", guards, faults)
		}
		if faults, _ := Check(t.Context(), h, Origin{}, true); faults.FFTOrder {
			t.Errorf("%d guard tones a side: the user's word was doubted", guards)
		}
	}
}

func sentencesOf(f Faults) []string {
	return append(Findings{Faults: f}.Warnings(), OffsetWarnings(f.Offsets, align.None)...)
}

func TestAligningAnswersItsWarning(t *testing.T) {
	for mode, want := range map[align.Mode]int{align.None: 1, align.Phase: 1, align.Delay: 0} {
		if got := OffsetWarnings(align.Delay, mode); len(got) != want {
			t.Errorf("%s leaves %q", align.Names[mode], got)
		}
	}
}

// FuzzCheck holds that any small tensor is checked without a panic, and keeps a valid list of what is missing.
func FuzzCheck(f *testing.F) {
	f.Add(uint8(8), uint8(12), uint8(1), uint8(2), []byte("\x00\x00\x00\x01\xff\x02\x07"))
	f.Add(uint8(0), uint8(0), uint8(0), uint8(0), []byte("\x01"))
	f.Fuzz(func(t *testing.T, samples, subcarriers, rows, cols uint8, values []byte) {
		g := grid
		g.Samples = 1 + int(samples%12)
		g.Subcarriers = 1 + int(subcarriers%20)
		g.Rows = 1 + int(rows%3)
		g.Cols = 1 + int(cols%4)
		h := &csi.Tensor{Grid: g, Data: make([]complex128, g.Samples*g.SampleSize())}
		for i := 0; i < len(h.Data) && len(values) > 0; i++ {
			h.Data[i] = cmplx.Rect(float64(values[i%len(values)]), float64(i))
		}
		if linalg.Energy(h.Data) == 0 {
			return
		}
		if _, err := Check(t.Context(), h, Origin{}, false); err != nil || observed.Validate(h) != nil || observed.Of(h).Empty() {
			t.Errorf("%v, missing %+v", err, h.Missing)
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	for _, subcarriers := range []int{64, 273} {
		g := grid
		g.Samples = 30
		g.Subcarriers = subcarriers
		g.Rows = 8
		g.Cols = 8
		h := sampled(b, g, channelgen.Sparse(1, 6), 120, 20)
		b.Run(fmt.Sprint(subcarriers), func(b *testing.B) {
			for b.Loop() {
				examine(b, h)
			}
		})
	}
}
