package cli

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// quadrigaLike holds one path for each of two receive antennas and two polarisations of a 2×3 panel, as
// [rx, antenna, subcarrier, time]. The last link is all zeros.
func quadrigaLike(firstSample, samples int) (h []complex128) {
	const antennas, subcarriers = 12, 8
	for i := range 2 * antennas * subcarriers * samples {
		sample := firstSample + i%samples
		subcarrier := i / samples % subcarriers
		antenna := i / samples / subcarriers % antennas
		link := 2*(i/samples/subcarriers/antennas) + antenna%2
		phase := 0.2*float64(sample*(link+1)) - 0.4*float64(subcarrier) + 0.7*float64(antenna/2%2) - float64(antenna/4)
		h = append(h, cmplx.Rect(float64(3-link), phase))
	}
	return h
}

func TestPredictAllWritesTheInputsAxes(t *testing.T) {
	t.Chdir(t.TempDir())
	saveArray(t, "h.mat", quadrigaLike(0, 12), 2, 12, 8, 12)
	const line = "predict h.mat --layout quadriga --rows 2 --cols 3 --all --csi-delay 1 --drift off --holdout 2"
	code, table, stderr := command(t, line+" -o next.npy")
	if code != exitDone || !strings.Contains(stderr, "dv 0.5 λ (quadriga's default)") {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	if !strings.Contains(table, "3  --axes 1,a,f,t --pol 0") || !strings.Contains(table, "#4: The CSI is all zeros") {
		t.Errorf("the table is\n%s", table)
	}
	shape, next := firstArray(t, "next.npy")
	if !slices.Equal(shape, []int{2, 12, 8, 1}) || !(errorDB(next, quadrigaLike(13, 1)) < -100) {
		t.Errorf("shape %v, error %.1f dB", shape, errorDB(next, quadrigaLike(13, 1)))
	}
	var all struct{ Links []struct{ Run *prediction } }
	_, stdout, _ := command(t, line+" --json")
	if err := json.Unmarshal([]byte(stdout), &all); err != nil || len(all.Links) != 4 {
		t.Fatalf("%v: %s", err, stdout)
	}
	if all.Links[3].Run != nil || *all.Links[2].Run.Results[0].NMSEDB > -100 {
		t.Errorf("the JSON is %s", stdout)
	}
}

// twoPaths holds three links as [link, time, subcarrier, row, column]. apart moves the paths of each further link.
func twoPaths(firstSample, samples int, apart float64) (h []complex128) {
	for i := range 3 * samples * 8 * 2 * 3 {
		link, sample := float64(i/48/samples), float64(firstSample+i/48%samples)
		subcarrier, row, col := float64(i/6%8), float64(i/3%2), float64(i%3)
		moved := apart * link * (sample + subcarrier)
		first := cmplx.Rect(1+link, link+moved+0.2*sample-0.4*subcarrier+0.7*row-col)
		h = append(h, first+cmplx.Rect(2, 2*link+moved-0.5*sample-1.9*subcarrier-row+0.6*col))
	}
	return h
}

func TestSharedPathsPredictEveryLinkOrWarn(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "predict h.npy --axes r,t,f,v,h --all --share-paths --csi-delay 1 --drift off --holdout 2 -o next.npy --method "
	for apart, warns := range map[float64]bool{0: false, 0.9: true} {
		saveArray(t, "h.npy", twoPaths(0, 12, apart), 3, 12, 8, 2, 3)
		for _, method := range []string{"mdmp", "joint,pad"} {
			code, table, stderr := command(t, line+method)
			if code != exitDone || strings.Contains(stderr, "PAD cannot share") != (method != "mdmp") {
				t.Fatalf("exit %d: %s", code, stderr)
			}
			if strings.Contains(table, "fail to predict 2 of the other 2") != warns || !strings.Contains(table, "(all, shared)") {
				t.Errorf("%s, links %g apart:\n%s", method, apart, table)
			}
			if _, next := firstArray(t, "next.npy"); !warns && !(errorDB(next, twoPaths(13, 1, 0)) < -100) {
				t.Errorf("%s: %.1f dB", method, errorDB(next, twoPaths(13, 1, 0)))
			}
			_ = os.Remove("next.npy")
		}
		_ = os.Remove("h.npy")
	}
	if code, _, stderr := command(t, "predict h.npy --share-paths"); code == exitDone || !strings.Contains(stderr, "goes with --all") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

// Without a terminal, the explorer gets as far as asking for one.
func TestTheExplorerOpensAFileOfSeveralLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	saveArray(t, "h.mat", quadrigaLike(0, 12), 2, 12, 8, 12)
	for flags, want := range map[string]string{
		"": "needs a terminal", " --link all": "needs a terminal", " --link 4": "the file has 3 links",
	} {
		if _, _, stderr := command(t, "--csi h.mat --layout quadriga --rows 2 --cols 3"+flags); !strings.Contains(stderr, want) {
			t.Errorf("with %q: %s", flags, stderr)
		}
	}
}

func TestPredictAllOnQuadrigasOwnFile(t *testing.T) {
	path, _ := filepath.Abs("../../../../shared/data/quadriga/dual_polarised.mat")
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the QuaDRiGa runs are absent: %v", err)
	}
	t.Chdir(t.TempDir())
	const flags = " --layout quadriga --rows 4 --cols 4 --all --time-range :30 --csi-delay 4 --trust=false -o next.mat"
	predicted(t, path+flags)
	_, all := firstArray(t, path)
	shape, next := firstArray(t, "next.mat")
	last := all[37*len(next):] // 4 ms after sample 29, since time is the slowest axis
	if !slices.Equal(shape, []int{2, 32, 64, 1}) || !(errorDB(next, last) < -6) {
		t.Errorf("shape %v, error %.1f dB", shape, errorDB(next, last))
	}
	t.Logf("%.1f dB, and %.1f dB with no prediction", errorDB(next, last), errorDB(all[29*len(next):], last))
}

// A testbed's recording is real, with a receive antenna to pick and re/im in the middle: [time, tx, rx, re/im, tone].
func TestARecordingWithItsPartsOnAnAxis(t *testing.T) {
	t.Chdir(t.TempDir())
	var values []float32
	for i := range 20 * 2 * 2 * 2 * 16 {
		sample, tx, rx, part, tone := i/128, i/64%2, i/32%2, i/16%2, i%16
		phase := 0.3*float64(sample*(1+rx)) + 0.9*float64(tx) - 0.5*float64(tone)
		values = append(values, float32(math.Cos(phase-math.Pi/2*float64(part))))
	}
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	if err := os.WriteFile("h.bin", data, 0o600); err != nil {
		t.Fatal(err)
	}
	p := predicted(t, "h.bin --dtype float32 --shape -1,2,2,2,16 --axes t,h,1,c,f --holdout 4")
	if len(p.Results) != 2 || *p.Results[0].NMSEDB > -60 || len(p.Results[1].Holdout) != 4 {
		t.Fatalf("%+v", p)
	}
	if got, want := p.Results[0].Paths[0]["doppler_hz"], 0.6/(2*math.Pi*0.5e-3); math.Abs(got-want) > 0.1 {
		t.Errorf("the Doppler is %g Hz, want %g", got, want)
	}
}

func TestDelaysNamesAVariableWhereThereIsAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	saveArray(t, "a.npy", []complex128{1, 2i, 3, 4i}, 2, 2)
	for _, start := range []string{"predict a.npy", "--csi a.npy"} {
		for flags, want := range map[string]string{
			" --axes p,t --delays tau --subcarriers 8": `--delays: it has no variable "tau"`,
			" --axes f,t --subcarriers 8":              "--subcarrier-range",
		} {
			if code, _, stderr := command(t, start+flags); code != exitBadInput || !strings.Contains(stderr, want) {
				t.Errorf("%s%s: exit %d: %s", start, flags, code, stderr)
			}
		}
	}
}
