package csifile

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
)

const plainAxes = "t,f,v,h"

// labelled is 10 samples of 5 subcarriers on a 2×3 panel.
func labelled() arrayfile.Variable {
	return array(func(i []int) complex128 { return label(i[0], i[1], i[2], i[3]) }, 10, 5, 2, 3)
}

func vector(name string, values ...float64) arrayfile.Variable {
	v := arrayfile.Variable{Name: name, Shape: []int{len(values)}}
	for _, value := range values {
		v.Data = append(v.Data, complex(value, 0))
	}
	return v
}

// clock returns times from a start, at those multiples of a step.
func clock(name string, start, step float64, ticks ...float64) arrayfile.Variable {
	for i := range ticks {
		ticks[i] = start + step*ticks[i]
	}
	return vector(name, ticks...)
}

func mustFail(t *testing.T, path string, o Options, want string) {
	t.Helper()
	if _, err := Read(t.Context(), path, o, spacings); !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("%+v: got %v, want %q", o, err, want)
	}
}

// mentions reports whether one of the lines holds the words.
func mentions(lines []string, words string) bool {
	return strings.Contains(strings.Join(lines, "\n"), words)
}

func TestSpacingsComeFromFlagsThenFileThenLayout(t *testing.T) {
	h := array(ones, 4, 5, 1, 6)
	for _, name := range []string{"h.npz", "h.mat"} {
		path := saved(t, name, h, scalar("carrier_hz", 28e9), scalar("interval_s", 1e-3), scalar("dh", 0.6))
		d := mustRead(t, path, Options{Layout: "matlab", Rows: 2, Given: Spacings{IntervalS: 2e-3}})
		g := d.Tensor.Grid
		got := Spacings{g.CarrierHz, g.SpacingHz, g.IntervalS, g.RowSpacing, g.ColSpacing}
		if want := (Spacings{28e9, 360e3, 2e-3, 0.5, 0.6}); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
		const sources = "map[carrier:from carrier_hz dh:from dh dv:matlab's default spacing:assumed]"
		if fmt.Sprint(d.Sources) != sources {
			t.Errorf("%s: the sources are %v", name, d.Sources)
		}
	}
	inGigahertz := saved(t, "h.npz", labelled(), scalar("carrier_hz", 28))
	mustFail(t, inGigahertz, Options{Axes: plainAxes}, "carrier_hz is 28, but must be one positive number of hertz")
	mustRead(t, inGigahertz, Options{Axes: plainAxes, Given: Spacings{CarrierHz: 28e9}})
}

func TestASpacingUnderAnotherNameIsPointedOut(t *testing.T) {
	path := saved(t, "h.npz", labelled(), scalar("fc", 28e9), scalar("scs", 360))
	got := mustRead(t, path, Options{Axes: plainAxes}).Warnings
	if !mentions(got, "fc is 2.8e+10, but the carrier is assumed") || mentions(got, "scs") {
		t.Errorf("got %q", got)
	}
}

const samples = "../arrayfile/testdata/"

func TestNestedArrays(t *testing.T) {
	for _, name := range []string{"v7.mat", "v73.mat", "octave.txt"} {
		// Beside the one tensor there are complex matrices, and each of two users has a row spacing.
		if d := mustRead(t, samples+name, Options{Axes: "t,f,h"}); !mentions(d.Reading, "s.H: ") {
			t.Errorf("%s was read as %q", name, d.Reading)
		}
		d := mustRead(t, samples+name, Options{Axes: "t,f", Var: "users(2).H"})
		if g := d.Tensor.Grid; g.Samples != 3 || g.RowSpacing != 0.7 {
			t.Errorf("%s: the second user has %+v", name, g)
		}
		mustFail(t, samples+name, Options{Var: "users"}, `"users" is not an array, but holds users(1).H: complex`)
	}
	mustFail(t, samples+"h5py.h5", Options{Axes: "t,f,h"}, "group/int16: complex int16 (5, 4, 3)")
	if g := mustRead(t, samples+"h5py.h5", Options{Axes: "t,f,h", Var: "group/int16"}).Tensor.Grid; g.CarrierHz != 28e9 {
		t.Errorf("an attribute gave %+v", g)
	}
}

func TestWhatWasNeverWrittenIsSaid(t *testing.T) {
	mustFail(t, samples+"h5py.h5", Options{Axes: "c", Var: "unwritten"}, "only 0% was ever written")
	d := mustRead(t, samples+"h5py.h5", Options{Axes: "t,c", Var: "gaps"})
	if !mentions(d.Warnings, "60% was never written") {
		t.Errorf("got %q", d.Warnings)
	}
}

func TestATableNamesItsOwnAxes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "h.csv")
	if err := os.WriteFile(path, []byte("f,t,re,im\n0,0,1,1\n1,0,2,1\n0,1,3,1\n1,1,4,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, axes := range []string{"", plainAxes} {
		got := mustRead(t, path, Options{Axes: axes}).Tensor.Data
		if !slices.Equal(got, []complex128{1 + 1i, 2 + 1i, 3 + 1i, 4 + 1i}) {
			t.Errorf("--axes %q: got %v", axes, got)
		}
	}
	mustFail(t, path, Options{Axes: "f,t"}, "leave out --axes")
}

func TestTimes(t *testing.T) {
	skipping := clock("stamps", 1.7e3, 0.5e-3, 0, 1, 2, 4, 5, 6, 7, 9, 10, 11)
	path := saved(t, "h.mat", labelled(), skipping)
	g := mustRead(t, path, Options{Axes: plainAxes, Times: "stamps", TimeRange: "2:6"}).Tensor.Grid
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
	if !slices.EqualFunc(g.TimesS, []float64{0, 1e-3, 1.5e-3, 2e-3}, near) || !near(g.IntervalS, 0.5e-3) {
		t.Errorf("uneven times gave %+v", g)
	}
	if d := mustRead(t, path, Options{Axes: plainAxes}); !mentions(d.Warnings, "add --times stamps") {
		t.Errorf("unused times gave %q", d.Warnings)
	}

	even := clock("t", 1.7e9, 1e-3, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	bare := saved(t, "h.npy", labelled())
	g = mustRead(t, bare, Options{Axes: plainAxes, Times: saved(t, "t.npy", even)}).Tensor.Grid
	if g.TimesS != nil || math.Abs(g.IntervalS/1e-3-1) > 1e-4 {
		t.Errorf("even Unix times gave %+v", g)
	}
	agreeing := Options{Axes: plainAxes, Given: Spacings{IntervalS: 1e-3}}
	if d := mustRead(t, saved(t, "h.npz", labelled(), even), agreeing); mentions(d.Warnings, "--times") {
		t.Errorf("times that change nothing gave %q", d.Warnings)
	}

	for want, times := range map[string]arrayfile.Variable{
		"each of the 10 samples": vector("t", 1, 2),
		"must rise":              vector("t", 0, 1, 2, 3, 3, 5, 6, 7, 8, 9),
		"must be finite":         vector("t", 0, 1, 2, 3, math.NaN(), 5, 6, 7, 8, 9),
		"--time-unit us":         clock("t", 0, 500, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9),
		`no variable "t"`:        vector("u", 1),
	} {
		mustFail(t, saved(t, "h.npz", labelled(), times), Options{Axes: plainAxes, Times: "t"}, want)
	}
}

func TestToneOrder(t *testing.T) {
	// NumPy's ifftshift of 5 and of 4 rising subcarriers.
	for _, order := range [][]int{{2, 3, 4, 0, 1}, {2, 3, 0, 1}} {
		v := array(func(i []int) complex128 { return label(0, order[i[0]], 0, 0) }, len(order), 1, 1)
		d := mustRead(t, saved(t, "h.npy", v), Options{Axes: "f,v,h", ToneOrder: "fft"})
		for f, z := range d.Tensor.Data {
			if z != label(0, f, 0, 0) || d.Tensor.Grid.OffsetHz(2) != 0 {
				t.Errorf("%v: subcarrier %d holds %v, on %+v", order, f, z, d.Tensor.Grid)
			}
		}
		if got := writtenBack(t, d, false); !slices.Equal(got.Data, v.Data) {
			t.Errorf("%v was written back as %v", order, got.Data)
		}
	}
}

func TestNaNBecomesMissing(t *testing.T) {
	v := labelled()
	v.Data[7] = cmplx.NaN()
	v.Data[40] = complex(1, math.NaN())
	path := saved(t, "h.mat", v)
	h := mustRead(t, path, Options{Axes: plainAxes}).Tensor
	if !slices.Equal(h.Missing.Entries, []int{7, 40}) || h.Data[7] != 0 || h.Data[40] != 0 || h.Data[8] != v.Data[8] {
		t.Errorf("missing %v, in %v", h.Missing, h.Data)
	}
	v.Data[9] = cmplx.Inf()
	mustFail(t, saved(t, "h.mat", v), Options{Axes: plainAxes}, "is +Inf")
}
