package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/model"
)

type prediction struct {
	Truth           []map[string]any
	Warnings, Input []string
	Results         []struct {
		Method  string
		NMSEDB  *float64 `json:"nmse_db"`
		Paths   []map[string]float64
		Holdout []struct {
			NMSEDB float64 `json:"nmse_db"`
		}
	}
}

func predicted(t *testing.T, flags string) (p prediction) {
	t.Helper()
	code, stdout, stderr := command(t, "predict --json "+flags)
	if err := json.Unmarshal([]byte(stdout), &p); code != exitDone || err != nil || !strings.HasPrefix(stderr, "Read ") {
		t.Fatalf("%s: exit %d, %v: %s", flags, code, err, stderr)
	}
	return p
}

func generate(t *testing.T, flags string) {
	t.Helper()
	if code, stdout, stderr := command(t, "gen --paths 3"+smallGrid+" "+flags); code != exitDone || stdout != "" {
		t.Fatalf("%s: exit %d: %s%s", flags, code, stdout, stderr)
	}
}

// firstArray returns the shape and the values of a .npy or of the first array in a .npz.
func firstArray(t *testing.T, path string) ([]int, []complex128) {
	t.Helper()
	file, err := arrayfile.Open(t.Context(), path, arrayfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	values, err := file.Arrays[0].Values(t.Context(), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	return file.Arrays[0].Shape, values
}

func saveArray(t *testing.T, path string, values []complex128, shape ...int) {
	t.Helper()
	var out bytes.Buffer
	write, err := arrayfile.Writer(path)
	if err == nil {
		err = write(&out, []arrayfile.Variable{{Name: "H", Shape: shape, Complex: true, Data: values}})
	}
	if err == nil {
		err = os.WriteFile(path, out.Bytes(), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func errorDB(got, want []complex128) float64 {
	var missed, all float64
	for i, z := range want {
		missed, all = math.Hypot(missed, cmplx.Abs(got[i]-z)), math.Hypot(all, cmplx.Abs(z))
	}
	return 20 * math.Log10(missed/all)
}

func TestGenThenPredictGivesTheLaterSample(t *testing.T) {
	t.Chdir(t.TempDir())
	const grid = "--snr inf --carrier 2.6GHz --interval 0.25ms "
	generate(t, grid+"--samples 20 -o long.npz")
	_, long := firstArray(t, "long.npz")
	for _, file := range []string{"h.npz", "h.mat", "h.npy"} {
		generate(t, grid+"-o "+file)
		for _, holdout := range []string{"0", "3"} { // which the output does not depend on
			p := predicted(t, file+" --csi-delay 2ms -o next.npy --holdout "+holdout)
			if echo := strings.Join(p.Input, "\n"); len(p.Truth) != 3 || len(p.Results[0].Paths) != 3 || !strings.Contains(echo, "carrier 2.6 GHz,") || strings.Contains(echo, "assumed") {
				t.Errorf("%s: %+v", file, p)
			}
			if shape, next := firstArray(t, "next.npy"); !slices.Equal(shape, []int{32, 4, 4}) || !(errorDB(next, long[19*len(next):]) < -100) {
				t.Errorf("%s, holdout %s: shape %v, error %.1f dB", file, holdout, shape, errorDB(next, long[19*len(next):]))
			}
		}
	}
}

// The path is written out from the formula of docs/data.md, at scales whose squares leave float64.
func TestPredictSignsAndScale(t *testing.T) {
	t.Chdir(t.TempDir())
	const eod, aod, delay, doppler = 20 * math.Pi / 180, -35 * math.Pi / 180, 400e-9, 150.0
	for _, scale := range []float64{1, 1e-200, 1e200} {
		h := make([]complex128, 12*15*3*5)
		for i := range h {
			at, offset, row, col := float64(i/225)*0.5e-3, float64(i/15%15-7)*360e3, float64(i/5%3), float64(i%5)
			h[i] = cmplx.Rect(scale, 2*math.Pi*(row*0.8*math.Sin(eod)+col*0.5*math.Cos(eod)*math.Sin(aod)+doppler*at-offset*(delay-doppler/3.5e9*at)))
		}
		saveArray(t, "h.npy", h, 12, 15, 3, 5)
		p := predicted(t, "h.npy --axes t,f,v,h --time-range :10 --csi-delay 1 -o next.npy")
		if len(p.Results[0].Paths) != 1 || p.Results[0].NMSEDB != nil || !strings.Contains(strings.Join(p.Input, ""), "360 kHz (assumed)") {
			t.Fatalf("scale %g: want one path, no score and the assumptions: %+v", scale, p)
		}
		for key, want := range map[string]float64{"eod_deg": 20, "aod_deg": -35, "delay_ns": 400, "doppler_hz": 150, "power_db": 20 * math.Log10(scale)} {
			if got := p.Results[0].Paths[0][key]; math.Abs(got-want) > 0.5 {
				t.Errorf("scale %g: %s = %g, want %g", scale, key, got, want)
			}
		}
		if _, next := firstArray(t, "next.npy"); !(errorDB(next, h[11*225:]) < -100) {
			t.Errorf("scale %g: error %.1f dB", scale, errorDB(next, h[11*225:]))
		}
	}
}

func TestHoldoutIsScoredAndNotSeen(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "--snr 30 -o h.npz")
	_, h := firstArray(t, "h.npz")
	const size = 32 * 4 * 4
	p := predicted(t, "h.npz --holdout 2 --method mdmp,prony")
	if len(p.Results) != 3 || p.Results[2].Method != "none" || len(p.Results[2].Holdout) != 2 || *p.Results[0].NMSEDB > -27 {
		t.Fatalf("%+v", p)
	}
	for i, step := range p.Results[2].Holdout {
		if want := errorDB(h[9*size:], h[(10+i)*size:][:size]); math.Abs(step.NMSEDB-want) > 1e-6 {
			t.Errorf("no prediction, step %d: %g dB, want %g", i+1, step.NMSEDB, want)
		}
	}
	for i := 10 * size; i < len(h); i++ {
		h[i] = -h[i]
	}
	saveArray(t, "negated.npy", h, 12, 32, 4, 4)
	if got := *predicted(t, "negated.npy --axes t,f,v,h --holdout 2").Results[0].NMSEDB; math.Abs(got-6.02) > 0.1 {
		t.Errorf("negated held-out samples score %g dB, want 6", got)
	}
}

func TestBadFilesAndFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "-o h.npy")
	saveArray(t, "bare.npy", []complex128{1, 2i, 3, 4i}, 2, 2)
	saveArray(t, "inf.mat", []complex128{1, 2i, cmplx.Inf(), 4i}, 2, 2)
	before, err := os.ReadFile("h.npy")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("cut.npy", before[:1000], 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"predict": "one file", "predict absent.npy": "absent.npy", "predict cut.npy": "truncated", "predict bare.npy": "(2, 2); add --layout, or --axes",
		"predict inf.mat --axes t,f": "(1, 0)", "predict h.npy --holdout 12": "holdout", "predict h.npy --spacing 0": "spacing", "predict h.npy -K 99": "99",
		"predict h.npy -o ./h.npy": "never overwrites", "predict h.npy -o h.grid.npz": "never overwrites", "predict h.npy -o next.txt": ".npy, .npz or .mat",
		"predict h.npy -o absent/next.npy": "does not exist", "gen": "-o csi.npz", "gen -o h.csv": ".npy, .npz or .mat",
		"--axes t,f": "needs --csi", "--csi bare.npy": "--axes", "--csi h.npy --speed 3": "speed", "--csi h.npy": "needs a terminal",
	} {
		code, stdout, stderr := command(t, line)
		if _, message, _ := strings.Cut(stderr, "mdmp: "); code != exitBadInput || stdout != "" || strings.Count(message, "\n") != 1 || !strings.Contains(message, want) {
			t.Errorf("%q: exit %d, stdout %q, stderr %q; want one line with %q", line, code, stdout, stderr, want)
		}
	}
	if after, _ := os.ReadFile("h.npy"); !bytes.Equal(before, after) {
		t.Error("the input has changed")
	}
}

func TestPublicRecordings(t *testing.T) {
	const folder = "../../../../shared/data/csi/"
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the public recordings are absent: %v", err)
	}
	const incoherent = "phase is not coherent"
	p := predicted(t, folder+"wesn_2x2.npy --axes t,h,0,c,f --holdout 4")
	if len(p.Results) != 2 || p.Results[0].NMSEDB == nil || len(p.Results[1].Holdout) != 4 || strings.Contains(strings.Join(p.Warnings, ""), incoherent) {
		t.Errorf("wesn_2x2: %+v", p)
	}
	warnings := strings.Join(predicted(t, folder+"ubilocate.mat --axes t,f,h --spacing 312.5kHz").Warnings, "\n")
	if !strings.Contains(warnings, incoherent) || !strings.Contains(warnings, "Subcarriers 0-5, 127-129, 251-255 are null") {
		t.Errorf("ubilocate: %s", warnings)
	}
}

func TestPredictHasAFlagForEveryParameterOfARecording(t *testing.T) {
	h, _, err := model.Default().CSI(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	recorded, err := model.Default().WithRecording(&model.Recording{Tensor: h})
	if err != nil {
		t.Fatal(err)
	}
	flags := predictCommand().Flags()
	for _, p := range recorded.Params() {
		if flags.Lookup(p.Name) == nil {
			t.Errorf("predict lacks --%s", p.Name)
		}
	}
}
