package cli

import (
	"encoding/csv"
	"image/png"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/figure"
)

const smallFigure = " --users 2 --channel sparse --paths 3 --rows 3 --cols 3 --subcarriers 8 --samples 8"

// curves reads the CSV of a figure, as y by series and x.
func curves(t *testing.T, text string) map[string]map[float64]float64 {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) < 2 || !slices.Equal(records[0], []string{"series", "x", "y"}) {
		t.Fatalf("%v in\n%s", err, text)
	}
	all := map[string]map[float64]float64{}
	for _, record := range records[1:] {
		x, errX := strconv.ParseFloat(record[1], 64)
		y, errY := strconv.ParseFloat(record[2], 64)
		if _, twice := all[record[0]][x]; errX != nil || errY != nil || twice || math.IsNaN(x+y) || math.IsInf(y, 0) {
			t.Fatalf("the record %q is repeated, or no number", record)
		}
		if all[record[0]] == nil {
			all[record[0]] = map[float64]float64{}
		}
		all[record[0]][x] = y
	}
	return all
}

func TestEveryFigureRunsOnASmallGrid(t *testing.T) {
	flags := map[string]string{
		"3":              " --users 1 --channel sparse --paths 2 --rows 2 --cols 2 --subcarriers 4 --samples 4",
		"5":              " --users 1 --channel sparse --paths 3 --rows 2 --subcarriers 8 --samples 8",
		"6":              " --users 2 --paths 3 --rows 3 --cols 3 --subcarriers 8 --samples 8",
		"theorem1":       " --users 1 --paths 2 --samples 4 --order 2 -L 2 -R 2 -K 4",
		"theorem2":       " --users 1 --rows 4 --cols 4 --paths 3",
		"theorem2-panel": " --users 1 --paths 2 -L 2 -R 2",
	}
	wanted := map[string][]string{
		"2a": {"Stationary 12 ms", "MDMP drifting 16 ms", "PAD fixed 16 ms", "No prediction 16 ms"}, "2b": {"MDMP fixed", "PAD drifting"},
		"3": {"APF-RNS 60 km/h", "MDMP 120 km/h"}, "4": {"Stationary", "PAD"}, "5": {"MDMP", "PAD"}, "6": {"MDMP 16 ms"},
	}
	for _, f := range figure.All() {
		if flags[f.Name] == "" {
			flags[f.Name] = smallFigure
		}
		got := curves(t, succeed(t, "figure "+f.Name+" --csv"+flags[f.Name]))
		if len(got) != len(f.Series)*max(1, len(f.Panels)) {
			t.Errorf("%s has %d series", f.Name, len(got))
		}
		for name, points := range got {
			if len(f.Values) > 0 && len(points) != len(f.Values) || len(f.Values) == 0 && points[20] <= 0 {
				t.Errorf("%s: %s has %v", f.Name, name, points)
			}
		}
		for _, name := range wanted[f.Name] {
			if got[name] == nil {
				t.Errorf("%s lacks the series %q", f.Name, name)
			}
		}
	}
}

func TestFigureFollowsItsFlags(t *testing.T) {
	const line = "figure 2b --csv --method mdmp" + smallFigure
	plain := succeed(t, line)
	if strings.Contains(plain, "PAD") || succeed(t, line+" --seed 1 --trials 1 --snr inf") != plain {
		t.Errorf("want MDMP without PAD, from one noise-free trial with seed 1:\n%s", plain)
	}
	for _, flag := range []string{" --seed 9", " --trials 2"} {
		if curves(t, succeed(t, line+flag))["No prediction"][16] == curves(t, plain)["No prediction"][16] {
			t.Errorf("%s changes nothing", flag)
		}
	}
	if clean, noisy := curves(t, plain)["MDMP fixed"][4], curves(t, succeed(t, line+" --snr 20"))["MDMP fixed"][4]; clean > -100 || noisy < -50 {
		t.Errorf("the error is %.1f dB without noise, and %.1f dB at 20 dB", clean, noisy)
	}
	succeed(t, "figure 4 --csv --method prony"+smallFigure, "Vector Prony,20,", "Stationary,20,")
}

func TestFigureDrawsAndWritesFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "figure 4 --method mdmp" + smallFigure
	drawn := succeed(t, line+" --ascii --plot f.png", "Figure 4: ", "2 users, 1 trial, seed 1, noise-free", "Sum rate (bit/s/Hz)", "Stationary")
	if strings.ContainsFunc(drawn, func(r rune) bool { return r > '~' || r == '\x1b' }) {
		t.Errorf("not plain ASCII:\n%s", drawn)
	}
	succeed(t, line+" --plot f.svg")
	printed := succeed(t, line+" --csv --plot f.csv")
	read := func(name string) string {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	if picture, err := png.Decode(strings.NewReader(read("f.png"))); err != nil || picture.Bounds().Dx() < 600 {
		t.Errorf("the PNG is small or broken: %v", err)
	}
	if svg := read("f.svg"); !strings.Contains(svg, "<svg") || !strings.Contains(svg, ">Stationary<") || !strings.Contains(svg, "Figure 4") {
		t.Error("the SVG lacks its legend or title")
	}
	if read("f.csv") != printed {
		t.Error("the CSV file differs from --csv")
	}
}

func TestFigureSaysWhatItCannotScore(t *testing.T) {
	code, stdout, stderr := command(t, "figure 4 --csv --csi-delay 7.3 --method pad"+smallFigure)
	if code != exitDone || curves(t, stdout)["PAD"] != nil || !strings.Contains(stderr, "PAD predicts only whole sample steps") {
		t.Errorf("exit %d, stderr %q:\n%s", code, stderr, stdout)
	}
}

func TestFigureAndBoundRefuseBadInputBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"figure": "theorem2", "figure 7": "2a", "figure 2a 2b": "one figure", "figure 2a --trials 0": "--trials", "figure 2a --trials 10001": "10000",
		"figure 2a --users 0": "--users", "figure 2a --users -3": "-3 users", "figure 2a --users 65": "64 antennas", "figure 2a --snr loud": "loud",
		"figure 2a --seed -1": "seed", "figure 2a --method nope": "nope", "figure 2a --plot f.gif": ".png", "figure 2a --plot no/f.png": "folder",
		"figure 2a --plot no/f.gif": "f.gif", "figure 2a --csi-delay 4": "csi-delay", "figure 4 --speed 3": "speed", "figure 5 --cols 4": "cols",
		"figure 2a --paths 0": "paths", "figure 2a --theme pink": "pink",
		"bound --paths 0": "at least one path", "bound 6": "6", "bound --rows 0": "rows", "bound -Q 99": "99",
	} {
		code, stdout, stderr := command(t, line)
		if code != exitBadInput || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit %d, stdout %q, stderr %q; want one line with %q", line, code, stdout, stderr, want)
		}
	}
}
