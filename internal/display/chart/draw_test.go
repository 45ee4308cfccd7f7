package chart

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func themeFor(t *testing.T, profile termenv.Profile, ascii bool) *screen.Theme {
	t.Helper()
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(profile)
	theme, err := screen.NewTheme(renderer, "auto", ascii)
	if err != nil {
		t.Fatal(err)
	}
	return theme
}

var wildValues = []float64{
	0, 1, -1, 0.5, 3, 1e-300, -1e-300, 1e300, -1e300, math.MaxFloat64, -math.MaxFloat64, 5e-324,
	math.NaN(), math.Inf(1), math.Inf(-1),
}

// wildChart has every part that a chart can have, filled with values that no run should give.
func wildChart(rng *rand.Rand) Chart {
	value := func() float64 { return wildValues[rng.IntN(len(wildValues))] }
	values := func() []float64 { return []float64{value(), value(), value()} }
	flip := func() bool { return rng.IntN(2) == 0 }
	axis := func() Axis {
		return []Axis{
			{Min: value(), Max: value(), Log: flip(), Whole: flip()}, {Min: -1, Max: 3},
			Fit("", values()), Around("", values()), LogAround("", values()),
		}[rng.IntN(5)]
	}
	field := func() *Field {
		if flip() {
			return nil
		}
		return &Field{
			X: []float64{0, 1, 3}, Y: []float64{1, 2}, Values: [][]float64{values(), values()},
			Min: value(), Max: value(), Log: flip(), Barred: [][]bool{{flip(), false, false}, {false, false, flip()}},
		}
	}
	c := Chart{
		Titles: []string{"A title"}, X: axis(), Y: axis(), Map: field(), Backdrop: field(), Lines: flip(),
		Shades: []Shade{{Name: "shade", From: value(), To: value()}},
	}
	for kind := Line; kind <= Upright; kind++ {
		c.Series = append(c.Series, Series{
			Name: "name", Kind: kind, X: values(), Y: values(), Low: values(), High: values(),
			ToX: values(), ToY: values(), Labels: []string{"a", "label"}, Interleaved: flip(),
		})
	}
	return c
}

func TestWildChartsStayInTheirArea(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 4000 {
		canvas := screen.New(2+rng.IntN(50), 2+rng.IntN(16))
		area := canvas.Inset(1, 1)
		c := wildChart(rng)
		c.Draw(canvas, area)
		for y := range canvas.H {
			for x := range canvas.W {
				if !area.Contains(x, y) && canvas.Glyph(x, y) != 0 {
					t.Fatalf("trial %d drew outside its area:\n%s", trial, canvas.Render(&screen.Theme{}))
				}
			}
		}
	}
}

func isBraille(r rune) bool { return unicode.Is(unicode.Braille, r) }

func sine() Chart {
	c := Chart{X: Axis{Max: 99}, Y: Axis{Min: -1, Max: 1}, Series: []Series{{Name: "sine"}}}
	for x := range 100 {
		c.Series[0].Add(float64(x), math.Sin(float64(x)/8))
	}
	return c
}

func TestCurvesAreDrawnAsTheChartTheKeyAndTheThemeAsk(t *testing.T) {
	for _, test := range []struct {
		lines, ascii bool
		wanted       screen.Curves
		braille      bool
	}{
		{braille: true},
		{lines: true},
		{wanted: screen.LineCurves},
		{lines: true, wanted: screen.BrailleCurves, braille: true},
		{ascii: true, wanted: screen.BrailleCurves},
	} {
		c := sine()
		c.Lines = test.lines
		theme := themeFor(t, termenv.Ascii, test.ascii)
		canvas := theme.NewCanvas(60, 14, test.wanted)
		c.DrawBare(canvas, canvas.Rect)

		cells := canvas.Render(&screen.Theme{})
		if strings.ContainsFunc(cells, isBraille) != test.braille || strings.Contains(cells, "╭") == test.braille {
			t.Errorf("%+v:\n%s", test, cells)
		}
		shown := canvas.Render(theme)
		if test.ascii && strings.ContainsFunc(shown, func(r rune) bool { return r > unicode.MaxASCII || r == '?' }) {
			t.Errorf("not ASCII:\n%s", shown)
		}
	}
}

func TestATroughSurvivesResampling(t *testing.T) {
	c := Chart{X: Axis{Max: 999}, Y: Axis{Max: 10}, Lines: true, Series: []Series{{}}}
	for x := range 1000 {
		c.Series[0].Add(float64(x), 10)
	}
	c.Series[0].Y[503] = 0
	if got := drawn(c, 40, 14); !strings.Contains(strings.Split(got, "\n")[11], "╰╯") {
		t.Errorf("the trough does not reach the row of 0:\n%s", got)
	}
}

func TestAnInterleavedCurveLeavesHalfOfItsTwinInSight(t *testing.T) {
	level := Series{Name: "under", X: []float64{0, 1}, Y: []float64{1, 1}}
	over := level
	over.Interleaved = true
	c := Chart{X: Axis{Max: 1}, Y: Axis{Max: 2}, Lines: true, Series: []Series{level, over}}
	if got := drawn(c, 40, 10); !strings.Contains(got, strings.Repeat("━─", 16)) {
		t.Errorf("got\n%s", got)
	}
}

func TestAGaugeGrowsInEighths(t *testing.T) {
	for value, want := range map[float64]string{0: "▏", 4: "▌", 8: "█", 19: "██▍", 32: "████", 33: "███▶", math.NaN(): ""} {
		canvas := screen.New(4, 1)
		Gauge{Axis: Axis{Max: 32}, Value: value}.Draw(canvas, canvas.Rect)
		if got := canvas.Render(&screen.Theme{}); got != want {
			t.Errorf("%g of 32 is %q, want %q", value, got, want)
		}
	}
}

func TestEachEighthOfARowChangesABar(t *testing.T) {
	var pictures []string
	for i := range 32 {
		bar := Series{Kind: Bars, X: []float64{1}, Y: []float64{(float64(i) + 0.5) / 8}}
		pictures = append(pictures, drawn(Chart{X: Axis{Max: 2}, Y: Axis{Max: 4}, Series: []Series{bar}}, 20, 8))
	}
	if different := len(slices.Compact(pictures)); different != 32 {
		t.Errorf("32 heights give %d pictures", different)
	}
}

func slope() *Field {
	return &Field{X: []float64{0, 10}, Y: []float64{0, 1}, Values: [][]float64{{1, 100}, {1, 100}}, Min: 1, Max: 100, Log: true}
}

func TestAMapIsInterpolatedOnItsScale(t *testing.T) {
	f := slope()
	const last = screen.HeatCount - 1
	if got := f.Raster([]float64{0, 5, 10}, []float64{0})[0]; !slices.Equal(got, []Heat{0, last / 2, last}) {
		t.Errorf("got %v", got)
	}
	f.LowIsBright = true
	f.Values[0][1] = math.NaN()
	f.Barred = [][]bool{{false, false}, {false, true}}
	got := f.Raster([]float64{4, 6}, []float64{0, 1})
	if !slices.Equal(got[0], []Heat{last, Unknown}) || !slices.Equal(got[1], []Heat{last, Barred}) {
		t.Errorf("a point without a value must not tint its neighbours: %v", got)
	}
}

func TestAPendingPointLooksLikeTheNearestWithAValue(t *testing.T) {
	f := slope()
	f.X = []float64{0, 1, 2, 3}
	f.Y = []float64{0}
	f.Values = [][]float64{{1, math.NaN(), math.NaN(), 100}}
	f.Pending = [][]bool{{false, true, true, false}}
	const last = screen.HeatCount - 1
	if got := f.Raster(f.X, f.Y)[0]; !slices.Equal(got, []Heat{0, 0, last, last}) {
		t.Errorf("got %v", got)
	}
}

func TestASlopeHasNoBandsOnAnyTerminal(t *testing.T) {
	c := Chart{X: Axis{Max: 10}, Y: Axis{Max: 1}, Map: slope()}
	for profile, leastSteps := range map[termenv.Profile]int{termenv.TrueColor: 45, termenv.ANSI256: 40} {
		canvas := screen.New(110, 8)
		c.Draw(canvas, canvas.Rect)
		row := strings.Split(canvas.Render(themeFor(t, profile, false)), "\n")[2]
		looks := map[string]bool{}
		for run := range strings.SplitSeq(row, "\x1b[0m") {
			for _, glyph := range "▀░▒" {
				if codes, _, found := strings.Cut(run, string(glyph)); found {
					looks[strings.TrimRight(codes, "▀░▒")+string(glyph)] = true
				}
			}
		}
		if len(looks) < leastSteps {
			t.Errorf("profile %v draws the slope in %d steps", profile, len(looks))
		}
	}
	plain := drawn(c, 60, 10)
	if !strings.Contains(plain, "··░░") || !strings.Contains(plain, "▓▓██") || !strings.Contains(plain, "█╴100") {
		t.Errorf("without colour:\n%s", plain)
	}
}
