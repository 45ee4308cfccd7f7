package csifile

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/inspect"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var spacings = csi.Grid{IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5}

// array fills a complex variable from each element's index.
func array(of func(i []int) complex128, shape ...int) arrayfile.Variable {
	v, index := arrayfile.Variable{Name: "H", Shape: shape, Complex: true}, make([]int, len(shape))
	for n := range (arrayfile.Array{Shape: shape}).Size() {
		for k := len(shape) - 1; k >= 0; k-- {
			index[k], n = n%shape[k], n/shape[k]
		}
		v.Data = append(v.Data, of(index))
	}
	return v
}

func realOnly(name string, v arrayfile.Variable) arrayfile.Variable {
	v.Name, v.Complex = name, false
	return v
}

func ones([]int) complex128 { return 1 + 1i }

// label tells from a value where it belongs.
func label(t, f, row, col int) complex128 { return complex(float64(1+100*t+f), float64(1+10*row+col)) }

func saved(t testing.TB, name string, variables ...arrayfile.Variable) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := atomicfile.WriteAll(t.Context(), true, output(path, variables)); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustRead(t *testing.T, path string, o Options) *Data {
	t.Helper()
	d, err := Read(t.Context(), path, o, spacings)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// The files in testdata stand for those that users keep. Never write them again: add a format2.
func TestFormat1StaysReadable(t *testing.T) {
	grid := csi.Grid{Samples: 4, Subcarriers: 5, Rows: 2, Cols: 3, CarrierHz: 2.6e9, SpacingHz: 240e3, IntervalS: 0.25e-3, RowSpacing: 0.7, ColSpacing: 0.45}
	first := csi.Path{U: -0.3388849316007841, V: -0.0353230505099692, DelayS: 8.045271170511583e-07, Drift: -6.02591173183769e-08,
		DopplerHz: 156.67370502778, Gain: -0.1635771295708835 - 0.6992473715657469i}
	for _, name := range []string{"format1.npz", "format1.mat"} {
		d := mustRead(t, filepath.Join("testdata", name), Options{})
		if fmt.Sprint(d.Tensor.Grid) != fmt.Sprint(grid) || len(d.Sources) > 0 || len(d.Truth) != 2 || d.Truth[0] != first {
			t.Fatalf("%s: grid %+v, paths %+v", name, d.Tensor.Grid, d.Truth)
		}
		if got := d.Tensor.Sample(1)[2*6+1]; got != -0.05847103374816888+0.7881902896377724i { // NumPy's H[1, 2, 0, 1]
			t.Errorf("%s: H[1, 2, 0, 1] = %v", name, got)
		}
		again := filepath.Join(t.TempDir(), name)
		if err := WriteGenerated(t.Context(), again, Generated{Tensor: d.Tensor, Paths: d.Truth}); err != nil {
			t.Fatal(err)
		}
		old, now := variablesOf(t, filepath.Join("testdata", name)), variablesOf(t, again)
		for key, values := range old {
			if !slices.EqualFunc(values, now[key], func(a, b complex128) bool { return cmplx.Abs(a-b) <= 1e-12*cmplx.Abs(a) }) {
				t.Errorf("%s: %s is no longer written as it was", name, key)
			}
		}
	}
}

// variablesOf returns a file's values by name, type and shape.
func variablesOf(t *testing.T, path string) map[string][]complex128 {
	t.Helper()
	file, err := arrayfile.Open(t.Context(), path, arrayfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	all := map[string][]complex128{}
	for _, a := range file.Arrays {
		if all[a.String()], err = a.Values(t.Context(), 1<<16); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestLayouts(t *testing.T) {
	// only gives other users and polarisations values that must never be read.
	only := func(wanted bool, z complex128) complex128 {
		if !wanted {
			return cmplx.NaN()
		}
		return z
	}
	plain := array(func(i []int) complex128 { return label(i[0], i[1], i[2], i[3]) }, 5, 4, 2, 3)
	imaginary := array(func(i []int) complex128 { return -1i * label(i[0], i[1], i[2], i[3]) }, 5, 4, 2, 3)
	type variables = []arrayfile.Variable
	for name, c := range map[string]struct {
		file   variables
		o      Options
		centre float64 // of the band, in subcarriers above the carrier
	}{
		"plain":     {variables{plain, realOnly("fc", array(ones))}, Options{Axes: "t,f,v,h"}, 0},
		"two parts": {variables{realOnly("im", imaginary), realOnly("re", plain)}, Options{Axes: "t,f,v,h", Var: "re,im"}, 0},
		"shuffled":  {variables{array(func(i []int) complex128 { return label(i[2], i[4], i[3], i[0]) }, 3, 1, 5, 2, 4)}, Options{Axes: "h,t,v,f"}, 0},
		"re/im axis": {variables{realOnly("H", array(func(i []int) complex128 { return label(i[0], i[2], i[3], i[4]) * []complex128{1, -1i}[i[1]] }, 5, 2, 4, 2, 3))},
			Options{Axes: "t,c,f,v,h"}, 0},
		"ranges": {variables{array(func(i []int) complex128 { return only(i[0] >= 2, label(i[0]-2, i[1]-1, i[2], i[3])) }, 7, 8, 2, 3)},
			Options{Axes: "t,f,v,h", TimeRange: "-5:", SubcarrierRange: "1:5"}, -1},
		"flat by rows": {variables{array(func(i []int) complex128 { return only(i[0] == 1, label(i[1], i[2], i[3]/3, i[3]%3)) }, 3, 5, 4, 6)},
			Options{Axes: "1,t,f,a", Cols: 3, ElementOrder: "hv"}, 0},
		"sionna": {variables{array(func(i []int) complex128 { return only(i[4] >= 6, label(i[5], i[6], 1-i[4]%2, i[4]%6/2)) }, 1, 1, 1, 1, 12, 5, 4)},
			Options{Layout: "sionna", Rows: 2, Cols: 3, Pol: "1"}, -0.5},
		"matlab": {variables{array(func(i []int) complex128 { return label(i[1], i[0], 1-i[3]%2, i[3]/2) }, 4, 5, 1, 6)}, Options{Layout: "matlab", Rows: 2}, -0.5},
		"quadriga": {variables{array(func(i []int) complex128 { return only(i[1]%2 == 0, label(i[3], i[2], i[1]/2%2, i[1]/4)) }, 1, 12, 4, 5)},
			Options{Layout: "quadriga", Rows: 2, Cols: 3, Pol: "0"}, 1.5},
	} {
		for _, file := range []string{"h.npz", "h.mat"} { // C order and Fortran order
			t.Run(name+" "+file, func(t *testing.T) {
				h := mustRead(t, saved(t, file, c.file...), c.o).Tensor
				if g := h.Grid; g.Samples != 5 || g.Rows != 2 || g.Cols != 3 || g.CentreHz != c.centre*g.SpacingHz || !slices.Equal(h.Data, plain.Data) {
					t.Errorf("%+v\n%v", g, h.Data)
				}
			})
		}
	}
}

func TestRefusalsSayWhatToDo(t *testing.T) {
	panel, flat := array(ones, 5, 4, 2, 3), array(ones, 5, 4, 12)
	holed := array(ones, 5, 4, 2, 3)
	holed.Data[3*24+2*6+1] = complex(0, math.Inf(1))
	for _, c := range []struct {
		v    arrayfile.Variable
		o    Options
		want string
	}{
		{panel, Options{}, "(5, 4, 2, 3); add --layout, or --axes"},
		{panel, Options{Axes: "t,f,v"}, "does not fit"},
		{panel, Options{Axes: "t,t,v,h"}, "t twice"},
		{panel, Options{Axes: "t,f,x,h"}, `"x"`},
		{panel, Options{Axes: "t,f,a,h"}, "both a and v or h"},
		{panel, Options{Axes: "t,f,2,h"}, "runs from 0 to 1"},
		{panel, Options{Axes: "t,f,c,h"}, "needs a real array"},
		{panel, Options{Axes: "t,f,v,h", Rows: 3}, "whose panel is 2×3"},
		{panel, Options{Axes: "t,f,v,h", TimeRange: "3:9"}, "within 0:5"},
		{panel, Options{Var: "G"}, `no variable "G"; it holds H`},
		{panel, Options{Layout: "ns3"}, "matlab, quadriga, sionna"},
		{panel, Options{Layout: "matlab"}, "--axes f,t,0,a"},
		{flat, Options{Axes: "t,f,a"}, "add --rows and --cols"},
		{flat, Options{Axes: "t,f,a", Rows: 3}, "add --element-order"},
		{flat, Options{Axes: "t,f,a", Rows: 2, Cols: 3}, "--pol 0 or --pol 1"},
		{flat, Options{Axes: "t,f,a", Rows: 5}, "does not give the file's 12 antennas"},
		{array(ones, 1, 4, 1), Options{Axes: "t,f"}, "several ways"},
		{array(ones, 0, 4), Options{Axes: "t,f"}, "is empty"},
		{realOnly("H", panel), Options{Axes: "t,f,v,h"}, "real only"},
		{array(func([]int) complex128 { return 0 }, 5, 4), Options{Axes: "t,f"}, "all zeros"},
		{holed, Options{Axes: "t,f,v,h"}, "index (3, 2, 0, 1), counting from 0, is +Inf (sample 3, subcarrier 2)"},
	} {
		for _, file := range []string{"h.npz", "h.mat"} {
			if _, err := Read(t.Context(), saved(t, file, c.v), c.o, spacings); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s %v, %+v: got %v, want %q", file, c.v.Shape, c.o, err, c.want)
			}
		}
	}
	if _, err := Read(t.Context(), saved(t, "two.mat", panel, realOnly("G", flat)), Options{}, spacings); !strings.Contains(fmt.Sprint(err), "choose with --var") {
		t.Errorf("two arrays: %v", err)
	}
}

func TestWarnings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	phases := array(func([]int) complex128 { return cmplx.Rect(1, 2*math.Pi*random.Float64()) }, 60).Data
	unless := func(lost bool, z complex128) complex128 { return map[bool]complex128{false: z}[lost] }
	for want, spoil := range map[string]func(i []int, z complex128) complex128{
		"":                        func(_ []int, z complex128) complex128 { return z },
		"phase is not coherent":   func(i []int, z complex128) complex128 { return z * phases[i[0]] },
		"Subcarriers 0-3, 30-31":  func(i []int, z complex128) complex128 { return unless(i[1] < 4 || i[1] >= 30, z) },
		"Subcarrier 16 is a null": func(i []int, z complex128) complex128 { return unless(i[1] == 16, z) },
		"Subcarriers 1, 3, 5":     func(i []int, z complex128) complex128 { return unless(i[1]%2 == 1, z) },
		"Sample 10 is empty":      func(i []int, z complex128) complex128 { return unless(i[0] == 10, z) },
		"Antenna 2 is silent":     func(i []int, z complex128) complex128 { return unless(i[2] == 2, z) },
		"with no phase":           func(_ []int, z complex128) complex128 { return complex(cmplx.Abs(z), 0) },
	} {
		v := array(func(i []int) complex128 {
			noise := complex(random.NormFloat64(), random.NormFloat64()) / 14 // 20 dB down
			return spoil(i, cmplx.Rect(1, 0.9*float64(i[0])-0.4*float64(i[1])+float64(i[2]))+noise)
		}, 60, 32, 4)
		data := mustRead(t, saved(t, "h.npy", v), Options{Axes: "t,f,h", Check: true})
		got := append(data.Warnings, inspect.OffsetWarnings(data.Offsets, align.None)...)
		if len(got) != min(len(want), 1) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("got %q, want only %q", got, want)
		}
	}
}

func TestPredictionHasTheFilesScaleAndRows(t *testing.T) {
	for _, scale := range []complex128{1, 1e-200, 1e200} {
		v := array(func(i []int) complex128 { return scale * label(0, i[0], i[1], i[2]) }, 4, 3, 2)
		d, out := mustRead(t, saved(t, "h.npy", v), Options{Axes: "f,v,h", FirstRow: "top"}), filepath.Join(t.TempDir(), "next.npy")
		if size := cmplx.Abs(d.Tensor.Data[0]); size < 0.1 || size > 100 {
			t.Errorf("scale %g: the tensor begins with %g", scale, size)
		}
		if err := d.WritePrediction(t.Context(), out, d.Tensor.Sample(0)); err != nil {
			t.Fatal(err)
		}
		if got := variablesOf(t, out); !slices.Equal(got["complex128 (4, 3, 2)"], v.Data) {
			t.Errorf("scale %g: got %v", scale, got)
		}
	}
}

func TestTruthBelongsToItsTensor(t *testing.T) {
	d, path := mustRead(t, "testdata/format1.npz", Options{}), filepath.Join(t.TempDir(), "h.npy")
	if err := WriteGenerated(t.Context(), path, Generated{Tensor: d.Tensor, Paths: d.Truth}); err != nil {
		t.Fatal(err)
	}
	if again := mustRead(t, path, Options{}); !slices.Equal(again.Truth, d.Truth) || again.Tensor.Grid.CarrierHz != 2.6e9 {
		t.Errorf("the companion gave %+v", again)
	}
	if part := mustRead(t, path, Options{TimeRange: "1:"}); part.Truth != nil || len(part.Sources) > 0 {
		t.Errorf("a part keeps the grid and not the paths, but got %+v", part)
	}
	if err := atomicfile.WriteAll(t.Context(), true, output(path, []arrayfile.Variable{array(ones, 4, 5, 2, 3)})); err != nil {
		t.Fatal(err)
	}
	for _, o := range []Options{{}, {Axes: "f,t,v,h"}, {TimeRange: "1:"}} {
		if _, err := Read(t.Context(), path, o, spacings); !strings.Contains(fmt.Sprint(err), "h.grid.npz was written for other data") {
			t.Errorf("a left-over companion, %+v: %v", o, err)
		}
	}
	for format, want := range map[complex128]string{1: "carrier_hz is missing", 2: "reads up to format 1"} {
		file := saved(t, "h.npz", array(ones, 4, 5, 2, 3), arrayfile.Variable{Name: formatName, Data: []complex128{format}})
		if _, err := Read(t.Context(), file, Options{}, spacings); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("format %v: got %v, want %q", format, err, want)
		}
	}
}

func TestReadingAllocatesLittleMoreThanTheTensor(t *testing.T) {
	v := array(ones, 16, 128, 16, 16)
	for _, name := range []string{"h.npy", "h.npz", "h.mat"} {
		path := saved(t, name, v)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustRead(t, path, Options{Axes: "t,f,v,h"})
		runtime.ReadMemStats(&after)
		if ratio := float64(after.TotalAlloc-before.TotalAlloc) / float64(16*len(v.Data)); ratio > 1.6 {
			t.Errorf("%s: allocated %.2f times the tensor", name, ratio)
		}
	}
}

// FuzzOptions holds that any flags give an error, or a whole tensor in which no element of the file stands twice.
func FuzzOptions(f *testing.F) {
	n := 0.0
	path := saved(f, "h.mat", array(func([]int) complex128 { n++; return complex(n, 1) }, 3, 1, 2, 12, 4))
	f.Add("t,1,a,f", "", "pvh", "1", "1:", ":-1", uint8(2), uint8(3))
	f.Add("v,h,f,t", "quadriga", "", "", "", "", uint8(0), uint8(0))
	f.Fuzz(func(t *testing.T, axes, layout, order, pol, times, tones string, rows, cols uint8) {
		o := Options{Axes: axes, Layout: layout, ElementOrder: order, Pol: pol, TimeRange: times, SubcarrierRange: tones, Rows: int(rows), Cols: int(cols)}
		d, err := Read(t.Context(), path, o, spacings)
		if err != nil {
			return
		}
		seen := map[complex128]bool{}
		for _, z := range d.Tensor.Data {
			if seen[z] || imag(z) != 1 {
				t.Fatalf("%+v gave %v", o, d.Tensor.Data)
			}
			seen[z] = true
		}
	})
}

// FuzzRead holds that any file gives an error, or finite CSI on a valid grid.
func FuzzRead(f *testing.F) {
	for _, name := range []string{"format1.npz", "format1.mat"} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	path := filepath.Join(f.TempDir(), "h")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if d, err := Read(t.Context(), path, Options{}, spacings); err == nil &&
			(d.Tensor.Grid.Validate() != nil || slices.ContainsFunc(d.Tensor.Data, func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) })) {
			t.Fatalf("got %+v", d.Tensor)
		}
	})
}
