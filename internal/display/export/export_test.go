package export

import (
	"bytes"
	"encoding/xml"
	"errors"
	"html"
	"image/png"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/run/build"
)

func sample() []chart.Chart {
	return []chart.Chart{
		{
			Name: "error", Titles: []string{"Error"}, X: chart.Axis{Label: "SNR (dB)", Max: 10}, Y: chart.Axis{Label: "NMSE (dB)", Min: -30},
			Series: []chart.Series{
				{Name: "=a<&>b", Style: screen.Series, X: []float64{1, 9}, Y: []float64{-5, -20.5}, Low: []float64{-6, -22}, High: []float64{-4, -19}},
				{Name: "now", Kind: chart.Upright, X: []float64{math.Inf(1)}},
			},
		},
		{
			Name: "map", Titles: []string{"Map"}, X: chart.Axis{Label: "L", Max: 3}, Y: chart.Axis{Label: "R", Max: 4},
			Map: &chart.Field{Label: "dB", X: []float64{1, 2}, Y: []float64{3}, Values: [][]float64{{math.NaN(), -12.5}}, Min: -20},
		},
	}
}

const sampleCommand = "mdmp sweep --preset 'é<1>.toml'"

func written(t *testing.T, name, title string, charts []chart.Chart) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Write(t.Context(), path, false, Page{Title: title, Charts: charts, Command: sampleCommand}); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// svgTexts returns the text of a file that must be well-formed.
func svgTexts(t *testing.T, data []byte) (texts []string) {
	t.Helper()
	if bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Inf")) {
		t.Error("a coordinate is not finite")
	}
	for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestPNGShowsTheLine(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(written(t, "a.PNG", "title", sample())))
	if err != nil {
		t.Fatal(err)
	}
	inked := 0
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, g, b, _ := picture.At(x, y).RGBA(); r>>8 == 0xD5 && g>>8 == 0x5E && b == 0 {
				inked++
			}
		}
	}
	if inked < 300 {
		t.Errorf("%d pixels have the line's colour", inked)
	}
}

func TestSVGHasItsLabels(t *testing.T) {
	texts := svgTexts(t, written(t, "a.svg", "x<&>\x1by", sample()))
	for _, want := range []string{`x<&>\x1by`, "=a<&>b", "SNR (dB)", "NMSE (dB)", "L", "R", "×", "−12.5"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no %q in %q", want, texts)
		}
	}
}

func TestALogAxisHasItsDecadesEvenlySpaced(t *testing.T) {
	c := chart.Chart{
		X: chart.Axis{Max: 7}, Y: chart.Axis{Min: 0.1, Max: 1000, Log: true},
		Shades: []chart.Shade{{Name: "too small", From: 0, To: 1}},
		Series: []chart.Series{{X: []float64{0, 1, 2, 3}, Y: []float64{0, -1, 10, math.Inf(1)}}},
	}
	data := written(t, "a.svg", "", []chart.Chart{c})
	if !slices.Contains(svgTexts(t, data), "too small") {
		t.Error("the shade is not named")
	}
	heightOf := func(label string) float64 {
		found := regexp.MustCompile(`y="(-?[\d.]+)"[^>]*>` + regexp.QuoteMeta(label) + `<`).FindSubmatch(data)
		if found == nil {
			t.Fatalf("there is no tick at %s", label)
		}
		height, _ := strconv.ParseFloat(string(found[1]), 64)
		return height
	}
	lower := heightOf("10") - heightOf("0.1")
	upper := heightOf("1000") - heightOf("10")
	if lower == 0 || math.Abs(lower-upper) > 0.1 {
		t.Errorf("two decades take %g points, and the next two %g", lower, upper)
	}
}

func TestAValueOffTheScaleIsMarkedWithItsNumber(t *testing.T) {
	for y, wantMark := range map[float64]bool{-0.3: true, -25: false} {
		c := chart.Chart{X: chart.Axis{Max: 2}, Y: chart.Axis{Min: -35, Max: -25}}
		c.Series = []chart.Series{{Style: screen.Series, X: []float64{0, 1, 2}, Y: []float64{y, -30, -31}}}
		texts := svgTexts(t, written(t, "a.svg", "", []chart.Chart{c}))
		if slices.Contains(texts, "off the scale") != wantMark || slices.Contains(texts, "−0.3") != wantMark {
			t.Errorf("for %g dB, the picture says %q", y, texts)
		}
	}
}

func TestEachImageCarriesItsCommandAndTheVersion(t *testing.T) {
	inPDF := func(line string) string { // UTF-16, most significant byte first
		var wide []byte
		for _, r := range line {
			wide = append(wide, byte(r>>8), byte(r))
		}
		return string(wide)
	}
	for name, encode := range map[string]func(string) string{"a.png": strings.Clone, "a.svg": html.EscapeString, "a.pdf": inPDF} {
		data := string(written(t, name, "8×8 panel", sample()))
		for _, want := range []string{"8×8 panel", sampleCommand, "mdmp " + build.Version()} {
			if !strings.Contains(data, encode(want)) {
				t.Errorf("%s lacks %q", name, want)
			}
		}
	}
}

func TestCurvesDifferWithoutColour(t *testing.T) {
	var c chart.Chart
	for i := range len(markers) {
		c.Series = append(c.Series, chart.Series{Name: strconv.Itoa(i), Style: screen.Series, Low: []float64{0}})
	}
	seen := map[draw.GlyphDrawer]bool{nil: true}
	for i := range c.Series {
		if shape := marker(c, i).Shape; seen[shape] {
			t.Errorf("curve %d has the marker %T", i, shape)
		}
		seen[marker(c, i).Shape] = true
	}
	if hasBands(c) {
		t.Error("so many bands would blend")
	}
}

func TestCSVValues(t *testing.T) {
	const want = `chart,series,x,y,low,high,value,x_label,y_label
error,'=a<&>b,1,-5,-6,-4,,SNR (dB),NMSE (dB)
error,'=a<&>b,9,-20.5,-22,-19,,SNR (dB),NMSE (dB)
map,dB,1,3,,,,L,R
map,dB,2,3,,,-12.5,L,R
`
	if got := string(written(t, "a.csv", "", sample())); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestNothingToDraw(t *testing.T) {
	blank := sample()
	blank[0].Series = []chart.Series{{Name: "median"}}
	blank[1].Map.Values[0][1], blank[1].Map.Min, blank[1].Map.Max = math.NaN(), math.Inf(1), math.Inf(-1)
	for _, charts := range [][]chart.Chart{nil, blank, {{}}} {
		if !slices.Contains(svgTexts(t, written(t, "a.svg", "title", charts)), "title") {
			t.Errorf("no title for %+v", charts)
		}
		if _, err := png.DecodeConfig(bytes.NewReader(written(t, "a.png", "title", charts))); err != nil {
			t.Error(err)
		}
	}
}

func TestWriteSaysWhyItFails(t *testing.T) {
	t.Chdir(t.TempDir())
	reasons := map[string]string{"none/a.svg": "the folder none does not exist", "a.eps": "must end in .png, .svg, .pdf or .csv"}
	if _, err := os.Stat("/dev/full"); err == nil {
		for _, name := range []string{"full.png", "full.svg", "full.pdf", "full.csv"} {
			if err := os.Symlink("/dev/full", name); err != nil {
				t.Fatal(err)
			}
			reasons[name] = "the disk is full"
		}
	}
	for path, want := range reasons {
		if err := Write(t.Context(), path, true, Page{Charts: sample()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	if first, second := Write(t.Context(), "a.csv", false, Page{}), Write(t.Context(), "a.csv", false, Page{}); first != nil || !errors.Is(second, fs.ErrExist) {
		t.Errorf("writing twice gave %v and %v", first, second)
	}
}
