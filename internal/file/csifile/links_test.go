package csifile

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// writtenBack writes each link's first sample as if it were predicted, and returns what the file then holds.
func writtenBack(t *testing.T, d *Data, asLinks bool) arrayfile.Variable {
	t.Helper()
	path := filepath.Join(t.TempDir(), "next.npy")
	var samples [][]complex128
	for _, link := range d.Links {
		samples = append(samples, link.Tensor.Sample(0))
	}
	var err error
	if asLinks {
		err = d.WriteLinks(t.Context(), path, samples)
	} else {
		err = d.WritePrediction(t.Context(), path, samples[0])
	}
	if err != nil {
		t.Fatal(err)
	}
	file, err := arrayfile.Open(t.Context(), path, arrayfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	a := file.Arrays[0]
	values, err := a.Values(t.Context(), 1<<16)
	if err != nil {
		t.Fatal(err)
	}
	return arrayfile.Variable{Name: "H", Shape: a.Shape, Complex: a.Complex, Data: values}
}

// distinct gives each index a value of its own, whatever the shape.
func distinct(index []int) complex128 {
	sum := 1.0
	for _, i := range index {
		sum = 20*sum + float64(i)
	}
	return complex(sum, -sum/3)
}

func TestAllLinksAreWrittenBackInTheirPlaces(t *testing.T) {
	for _, c := range []struct {
		shape       []int
		time, links int // the axis of time, and the number of links
		o           Options
		isReal      bool
	}{
		{shape: []int{2, 12, 4, 3}, time: 3, links: 4, o: Options{Layout: "quadriga", Rows: 2, Cols: 3}},
		{shape: []int{2, 3, 2, 1, 12, 3, 4}, time: 5, links: 24, o: Options{Layout: "sionna", Rows: 2, Cols: 3}},
		{shape: []int{4, 3, 6, 2}, time: 1, links: 2, o: Options{Layout: "matlab", Rows: 2, Cols: 3}},
		{shape: []int{3, 2, 2, 2, 5}, time: 0, links: 2, o: Options{Axes: "t,h,r,c,f", ToneOrder: "fft"}, isReal: true},
	} {
		v := array(distinct, c.shape...)
		firstOnly := slices.Clone(c.shape)
		firstOnly[c.time] = 1
		want := array(distinct, firstOnly...)
		v.Complex = !c.isReal
		for i := 0; c.isReal && i < len(want.Data); i++ {
			want.Data[i] = complex(real(want.Data[i]), 0)
		}
		path := saved(t, "h.mat", v)
		mustFail(t, path, c.o, "predict --all")
		c.o.All = true
		d := mustRead(t, path, c.o)
		got := writtenBack(t, d, true)
		if len(d.Links) != c.links || !slices.Equal(got.Shape, want.Shape) || !slices.Equal(got.Data, want.Data) {
			t.Errorf("%+v: %d links came back as %v", c.o, len(d.Links), got)
		}
	}
}

func TestALinksFlagsReadItAlone(t *testing.T) {
	path := saved(t, "h.npy", array(distinct, 2, 12, 4, 3))
	o := Options{Layout: "quadriga", Rows: 2, Cols: 3, All: true}
	link := mustRead(t, path, o).Links[2]
	alone := mustRead(t, path, Options{Layout: "quadriga", Rows: 2, Cols: 3, Axes: "1,a,f,t", Pol: "0"})
	if link.Flags != "--axes 1,a,f,t --pol 0" || !slices.Equal(link.Tensor.Data, alone.Tensor.Data) {
		t.Errorf("%s holds %v, want %v", link.Flags, link.Tensor.Data, alone.Tensor.Data)
	}
}

// split returns a real array with the parts of v along a new first or last axis.
func split(v arrayfile.Variable, leading bool) arrayfile.Variable {
	parts := func(z complex128) []complex128 { return []complex128{complex(real(z), 0), complex(imag(z), 0)} }
	strides := slab.Strides(v.Shape)
	if leading {
		of := func(i []int) complex128 { return parts(v.Data[slab.Offset(i[1:], strides)])[i[0]] }
		return realOnly(v.Name, array(of, append([]int{2}, v.Shape...)...))
	}
	of := func(i []int) complex128 {
		return parts(v.Data[slab.Offset(i[:len(strides)], strides)])[i[len(strides)]]
	}
	return realOnly(v.Name, array(of, append(slices.Clone(v.Shape), 2)...))
}

func TestLayoutsFindThePanelAndTheParts(t *testing.T) {
	fromTop := func(t, f, antenna int) complex128 { return label(t, f, 1-antenna%2, antenna/2) }
	for layout, uplink := range map[string]arrayfile.Variable{
		"sionna":   array(func(i []int) complex128 { return fromTop(i[5], i[6], i[2]) }, 1, 1, 6, 1, 1, 10, 5),
		"matlab":   array(func(i []int) complex128 { return fromTop(i[1], i[0], i[2]) }, 5, 10, 6, 1),
		"quadriga": array(func(i []int) complex128 { return label(i[3], i[2], i[0]%2, i[0]/2) }, 6, 1, 5, 10),
	} {
		for _, v := range []arrayfile.Variable{uplink, split(uplink, true), split(uplink, false)} {
			for _, name := range []string{"h.npy", "h.mat"} {
				d := mustRead(t, saved(t, name, v), Options{Layout: layout, Rows: 2, Cols: 3})
				if !slices.Equal(d.Tensor.Data, labelled().Data) || !mentions(d.Reading, "an uplink") {
					t.Errorf("%s %s %v: read as %q", layout, name, v.Shape, d.Reading)
				}
			}
		}
	}
	twoUsers := saved(t, "h.npy", split(array(ones, 1, 1, 6, 2, 1, 10, 5), true))
	mustFail(t, twoUsers, Options{Layout: "sionna", Rows: 2, Cols: 3}, "--axes c,0,0,a,0,0,t,f")
	mustFail(t, twoUsers, Options{Layout: "sionna", All: true}, "for its 6 antennas; add --rows and --cols")
}

func TestMergedAxesSplitAsTheirToolWould(t *testing.T) {
	lastFastest := labelled()
	lastFastest.Shape = []int{10, 30}
	firstFastest := array(func(i []int) complex128 { return label(i[0], i[1]%5, i[1]/5%2, i[1]/10) }, 10, 30)
	for name, v := range map[string]arrayfile.Variable{"h.npy": lastFastest, "h.mat": firstFastest} {
		path := saved(t, name, v)
		d := mustRead(t, path, Options{Axes: plainAxes, Shape: "-1,5,2,3", TimeRange: "3:"})
		if !slices.Equal(d.Tensor.Data, labelled().Data[3*30:]) {
			t.Errorf("%s: %v", name, d.Tensor.Data)
		}
		if name == "h.npy" {
			mustFail(t, path, Options{Axes: plainAxes}, "split merged axes with --shape")
		} else if d := mustRead(t, path, Options{Axes: plainAxes}); !mentions(d.Warnings, "split them with --shape") {
			t.Errorf("%s without --shape: %q", name, d.Warnings)
		}
		mustFail(t, path, Options{Axes: plainAxes, Shape: "-1,7,2,3"}, "a multiple of 42")
		mustFail(t, path, Options{Axes: plainAxes, Shape: "-1,-1,3"}, "one may be -1")
	}
}

func TestAnImpulseResponseIsNeverReadWithoutAWord(t *testing.T) {
	// Five paths of one power, from different angles, at 8 antennas and 12 times.
	path := func(antenna, p int, time float64) complex128 {
		return cmplx.Rect(1, float64(p)*(1.1*float64(antenna)+0.1*time))
	}
	alone := array(func(i []int) complex128 { return path(i[4], i[5], float64(i[6])) }, 1, 1, 1, 1, 8, 5, 12)
	response := array(func(i []int) (sum complex128) {
		for p := range 5 {
			sum += path(i[4], p, float64(i[5])) * cmplx.Rect(1, -0.4*float64(p*i[6]))
		}
		return sum
	}, 1, 1, 1, 1, 8, 5, 12)
	for _, o := range []Options{{Layout: "sionna", Rows: 1}, {Axes: "0,0,0,0,h,t,f"}} {
		if got := mustRead(t, saved(t, "a.npy", alone), o).Warnings; !mentions(got, "--delays") {
			t.Errorf("%+v: coefficients alone gave %q", o, got)
		}
		if got := mustRead(t, saved(t, "h.npy", response), o).Warnings; mentions(got, "--delays") {
			t.Errorf("%+v: a frequency response gave %q", o, got)
		}
	}
	gains := array(func(i []int) complex128 { return path(i[2], i[1], float64(i[0])) }, 12, 5, 8)
	file := saved(t, "h.mat", gains, vector("pathDelays", 0, 1e-7, 2e-7, 3e-7, 4e-7))
	if got := mustRead(t, file, Options{Layout: "matlab", Rows: 1}).Warnings; !mentions(got, "--delays pathDelays") {
		t.Errorf("MATLAB's path gains gave %q", got)
	}
}

func TestImpulseResponse(t *testing.T) {
	// Two users of three paths, the last of which is padding, as Sionna's ray tracer writes it.
	delayS := [2][3]float64{{1e-7, 4e-7, -1}, {2e-7, 9e-7, -1}}
	coefficient := func(user, antenna, path, sample int) complex128 {
		return cmplx.Rect(float64(2-path), float64(user+antenna*(path+1))+0.3*float64(sample))
	}
	a := array(func(i []int) complex128 { return coefficient(i[1], i[4], i[5], i[6]) }, 1, 2, 1, 1, 2, 3, 4)
	a.Name = "a"
	synthetic := array(func(i []int) complex128 { return complex(delayS[i[1]][i[3]], 0) }, 1, 2, 1, 3)
	perAntenna := array(func(i []int) complex128 { return complex(delayS[i[1]][i[5]], 0) }, 1, 2, 1, 1, 2, 3)
	for _, tau := range []arrayfile.Variable{synthetic, perAntenna} {
		for _, name := range []string{"cir.npz", "cir.mat"} {
			path := saved(t, name, a, realOnly("tau", tau))
			o := Options{Layout: "sionna", Rows: 1, Cols: 2, All: true, Var: "a"}
			mustFail(t, path, o, "add --delays tau --subcarriers N")
			o.Delays = "tau"
			mustFail(t, path, o, "needs --subcarriers")
			o.Subcarriers = 6
			for user, link := range mustRead(t, path, o).Links {
				for i, got := range link.Tensor.Data {
					offsetHz := float64(i/2%6-3) * spacings.SpacingHz
					var want complex128
					for p, delay := range delayS[user] {
						want += coefficient(user, i%2, p, i/12) * cmplx.Rect(1, -2*math.Pi*offsetHz*delay)
					}
					if cmplx.Abs(got-want) > 1e-12 {
						t.Fatalf("%s, tau %v, user %d, entry %d: %v, want %v", name, tau.Shape, user, i, got, want)
					}
				}
			}
		}
	}
}

func TestAnAnswerIsReadInEitherOrderOfStorage(t *testing.T) {
	g := spacings
	g.Subcarriers, g.Rows, g.Cols = 5, 2, 3
	for _, name := range []string{"out.npz", "out.mat"} {
		got, _, err := ReadAnswer(t.Context(), saved(t, name, labelled()), g, 10)
		if err != nil || !slices.Equal(got, labelled().Data) {
			t.Errorf("%s gave %v, %v", name, got, err)
		}
	}
}
