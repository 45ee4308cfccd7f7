package csifile

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
)

var suggestedFlag = regexp.MustCompile(`--(times|time-unit|tones|var|element-order) ([a-z][\w,]*)|--polar`)

// followHint reads a file, adds the flags that its error or warnings suggest, and reads it again without a warning.
func followHint(t *testing.T, path string, o Options) *Data {
	t.Helper()
	d, err := Read(t.Context(), path, o, spacings)
	message := fmt.Sprint(err)
	if err == nil {
		message = strings.Join(d.Warnings, " ")
	}
	hints := suggestedFlag.FindAllStringSubmatch(message, -1)
	for _, hint := range hints {
		fields := map[string]*string{
			"times": &o.Times, "time-unit": &o.TimeUnit, "tones": &o.Tones, "var": &o.Var, "element-order": &o.ElementOrder,
		}
		if field := fields[hint[1]]; field != nil {
			*field = hint[2]
		} else {
			o.Polar = true
		}
	}
	d = mustRead(t, path, o)
	if len(hints) == 0 || len(d.Warnings) > 0 {
		t.Errorf("after %q, got %q", message, d.Warnings)
	}
	return d
}

func isNear(a, b complex128) bool { return cmplx.Abs(a-b) <= 1e-9*cmplx.Abs(b) }

func TestTonesPutEachSubcarrierInItsPlace(t *testing.T) {
	indices := []float64{1, 2, 4, -3, -1} // as an FFT has them, without the null tones
	const stepHz = 312.5e3
	for name, c := range map[string]struct {
		tones                arrayfile.Variable
		order                string
		spacingHz, carrierHz float64
	}{
		"indices":     {vector("tones", indices...), "", 360e3, 3.5e9},
		"a comb":      {clock("sc", 0, 2, slices.Clone(indices)...), "", 720e3, 3.5e9},
		"bins":        {vector("bins", 1, 2, 4, 13, 15), "fft", 360e3, 3.5e9},
		"offsets":     {clock("f", 0, stepHz, slices.Clone(indices)...), "", stepHz, 3.5e9},
		"megahertz":   {clock("freq_mhz", 0, 0.3125, slices.Clone(indices)...), "", stepHz, 3.5e9},
		"frequencies": {clock("freq", 5.18e9, stepHz, slices.Clone(indices)...), "", stepHz, 5.18e9},
	} {
		path := saved(t, "h.mat", labelled(), c.tones)
		d := followHint(t, path, Options{Axes: plainAxes, ToneOrder: c.order})
		g := d.Tensor.Grid
		if g.SpacingHz != c.spacingHz || !slices.Equal(d.Tensor.Missing.Subcarriers, []int{1, 3, 6}) {
			t.Fatalf("%s: %+v lacks %v", name, g, d.Tensor.Missing)
		}
		for f, index := range indices {
			place := int(index) + 3
			wantHz := c.carrierHz + index*c.spacingHz
			if math.Abs(g.CarrierHz+g.OffsetHz(place)-wantHz) > 1e-3 || d.Tensor.Data[place*6] != label(0, f, 0, 0) {
				t.Errorf("%s: subcarrier %d is misplaced on %+v", name, f, g)
			}
		}
		for _, asLinks := range []bool{false, true} {
			if got := writtenBack(t, d, asLinks); !slices.Equal(got.Data, labelled().Data[:30]) {
				t.Errorf("%s was written back as %v", name, got)
			}
		}
	}
	plain := saved(t, "h.npz", labelled(), vector("tones", -2, -1, 0, 1, 2))
	if got := mustRead(t, plain, Options{Axes: plainAxes}).Warnings; len(got) > 0 {
		t.Errorf("tones that change nothing gave %q", got)
	}
	mustFail(t, plain, Options{Axes: "f,t,v,h", Tones: "tones"}, "each of the 10 subcarriers")
}

func TestTimesInAnyUnit(t *testing.T) {
	ticks := []float64{0, 1, 2, 4, 5, 6, 7, 9, 10, 11}
	wrapping := clock("timestamp_low", 1<<32-1200, 500, slices.Clone(ticks)...)
	for i, z := range wrapping.Data {
		wrapping.Data[i] = complex(math.Mod(real(z), 1<<32), 0)
	}
	for _, times := range []arrayfile.Variable{
		wrapping, clock("t", 3, 0.5, slices.Clone(ticks)...), clock("time_ns", 1e12, 5e5, slices.Clone(ticks)...),
	} {
		path := saved(t, "h.npz", labelled(), times)
		for _, o := range []Options{{Axes: plainAxes}, {Axes: plainAxes, Times: times.Name}} {
			if o.Times == "time_ns" {
				continue // its name gives its unit, so there is nothing to hint at
			}
			got := followHint(t, path, o).Tensor.Grid.TimesS
			if !slices.EqualFunc(got, ticks, func(s, tick float64) bool { return math.Abs(s-tick*0.5e-3) < 1e-12 }) {
				t.Errorf("%s gave %v", times.Name, got)
			}
		}
	}
	mustFail(t, saved(t, "h.npy", labelled()), Options{Axes: plainAxes, TimeUnit: "us"}, "go with --times")
}

func TestAmplitudeAndPhase(t *testing.T) {
	want := array(func(i []int) complex128 { return cmplx.Rect(0.1+float64(i[0]), float64(i[0]+2*i[1])) }, 6, 5)
	part := func(name string, of func(complex128) float64) arrayfile.Variable {
		return realOnly(name, array(func(i []int) complex128 { return complex(of(want.Data[i[0]*5+i[1]]), 0) }, 6, 5))
	}
	decibels := func(z complex128) float64 { return 20 * math.Log10(cmplx.Abs(z)) }
	degrees := func(z complex128) float64 { return cmplx.Phase(z) / degree }
	for names, parts := range map[string][]arrayfile.Variable{
		"":                  {part("phase", cmplx.Phase), part("amplitude", cmplx.Abs)},
		"csi_phase,csi_amp": {part("csi_phase", cmplx.Phase), part("csi_amp", cmplx.Abs)},
		"x,y":               {part("x", cmplx.Abs), part("y", cmplx.Phase)},
		"mag_db,angle_deg":  {part("mag_db", decibels), part("angle_deg", degrees)},
	} {
		got := followHint(t, saved(t, "h.npz", parts...), Options{Axes: "t,f", Var: names}).Tensor.Data
		if !slices.EqualFunc(got, want.Data, isNear) {
			t.Errorf("--var %s gave %v", names, got)
		}
	}
	path := saved(t, "h.npz", part("a", cmplx.Abs), part("b", degrees), part("c", decibels), want)
	if d := mustRead(t, path, Options{Axes: "t,f", Var: "a,b", Polar: true}); !mentions(d.Warnings, "in degrees") {
		t.Errorf("degrees gave %q", d.Warnings)
	}
	mustFail(t, path, Options{Axes: "t,f", Var: "c,b", Polar: true}, "in decibels")
	mustFail(t, path, Options{Axes: "t,f", Var: "H", Polar: true}, "real amplitude and phase")
}

func TestSionnasRayTracerInEveryFormat(t *testing.T) {
	sixAxes := array(func(i []int) complex128 { return label(i[4], i[5], 1-i[3]%2, i[3]/2) }, 1, 1, 1, 6, 10, 5)
	for _, name := range []string{"h.npy", "h.mat"} {
		d := mustRead(t, saved(t, name, sixAxes), Options{Layout: "sionna", Rows: 2, Cols: 3})
		if !slices.Equal(d.Tensor.Data, labelled().Data) {
			t.Errorf("%s was read as %q", name, d.Reading)
		}
	}
}

func TestSeveralDualPolarisedPanels(t *testing.T) {
	// Two panels of 2×3, side by side. The index is row + 2·column + 6·polarisation + 12·panel.
	value := func(pol, row, col int) complex128 { return label(pol, 0, row, col) }
	path := saved(t, "h.npy", array(func(i []int) complex128 {
		return value(i[2]/6%2, 1-i[2]%2, i[2]/2%3+i[2]/12*3)
	}, 1, 1, 24, 1, 1))
	o := Options{Layout: "sionna", Axes: "0,0,a,t,f", Rows: 2, Cols: 6, Pol: "1"}
	if d := mustRead(t, path, o); !mentions(d.Reading, "--element-order vh3ph") {
		t.Errorf("one wide panel was read as %q", d.Reading)
	}
	o.ElementOrder = "vh3ph"
	want := array(func(i []int) complex128 { return value(1, i[0], i[1]) }, 2, 6)
	if got := mustRead(t, path, o).Tensor.Data; !slices.Equal(got, want.Data) {
		t.Errorf("as one array: %v", got)
	}
	for _, o.ElementOrder = range []string{"vh4ph", "vh3p", "vh6h6p", "vh0ph", "vhpx"} {
		mustFail(t, path, o, "order of the 24 antennas is not known")
	}
	second := followHint(t, path, Options{Layout: "sionna", Axes: o.Axes, Rows: 2, Cols: 3, Pol: "2"})
	want = array(func(i []int) complex128 { return value(0, i[0], 3+i[1]) }, 2, 3)
	if !slices.Equal(second.Tensor.Data, want.Data) {
		t.Errorf("the second panel: %v", second.Tensor.Data)
	}
}

func TestWhatIsNotFollowedIsSaid(t *testing.T) {
	const half = 0.5
	for want, c := range map[string]struct {
		path string
		o    Options
	}{
		"scale_factor may change": {saved(t, "h.npz", labelled(), scalar("scale_factor", 2)), Options{Axes: plainAxes}},
		"must be indices, or frequencies in hertz": {
			saved(t, "h.npz", labelled(), clock("freq", 5.18, 312.5e-6, 0, 1, 2, 4, 5)), Options{Axes: plainAxes},
		},
		"the times must rise": {
			saved(t, "h.npz", labelled(), vector("time", 0, 1, 1, 2, 3, 4, 5, 6, 7, 8)), Options{Axes: plainAxes},
		},
		"fc_ghz is 28":        {saved(t, "h.npz", labelled(), scalar("fc_ghz", 28)), Options{Axes: plainAxes}},
		`calls axis 0 "time"`: {samples + "dense.h5", Options{Axes: "f,t,h", Given: Spacings{RowSpacing: half}}},
		"add --axes t,f,a,r":  {samples + "deflated.h5", Options{Layout: "quadriga", Shape: "1,5,4,3", Rows: 1}},
	} {
		if got := mustRead(t, c.path, c.o).Warnings; !mentions(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	mustFail(t, samples+"dense.h5", Options{Axes: "t,f,h"}, "H@dv must be one positive number")
	mustFail(t, samples+"deflated.h5", Options{}, "MATLAB, Octave, Julia and Fortran list them in reverse")
}
