package chart

import (
	"math"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func drawn(c Chart, width, height int) string {
	canvas := screen.New(width, height)
	c.Draw(canvas, canvas.Rect)
	return canvas.Render(&screen.Theme{})
}

func TestAnyValuesAtAnySizeStayInTheArea(t *testing.T) {
	wild := []float64{0, math.NaN(), 1, math.Inf(1), -1e300, math.Inf(-1), 0.5, 1e300}
	tame := []float64{0, 1, 2, 3, 4, 5, 6, 7}
	c := Chart{Titles: []string{"A title"}, Backdrop: &Field{X: tame, Y: tame[:2], Values: [][]float64{wild, tame}, Max: 1}}
	for kind := Line; kind <= Upright; kind++ {
		c.Series = append(c.Series, Series{Name: "y", Kind: kind, X: tame, Y: wild, Low: wild, High: tame, ToX: wild, ToY: wild}, Series{Kind: kind, X: wild, Y: tame, ToX: tame, ToY: wild}, Series{Kind: kind})
	}
	for _, axis := range []Axis{{Max: 7}, {}, Around("", wild), Around("", nil)} {
		c.X, c.Y = axis, axis
		for _, width := range []int{0, 1, 2, 3, 5, 8, 12, 20, 60} {
			for height := range 12 {
				canvas := screen.New(width+2, height+2)
				area := canvas.Inset(1, 1)
				c.Draw(canvas, area)
				for i := range canvas.W * canvas.H {
					if x, y := i%canvas.W, i/canvas.W; !area.Contains(x, y) && canvas.Glyph(x, y) != 0 {
						t.Fatalf("%d×%d on %v drew outside its area, at %d, %d", width, height, axis, x, y)
					}
				}
			}
		}
	}
}

func TestASpikeSurvivesResampling(t *testing.T) {
	c := Chart{X: Axis{Max: 999}, Y: Axis{Max: 10}, Series: []Series{{}}}
	for x := range 1000 {
		c.Series[0].Add(float64(x), 0)
	}
	flat := strings.Split(drawn(c, 40, 12), "\n")
	c.Series[0].Y[503] = 10
	if spiked := drawn(c, 40, 12); strings.Split(spiked, "\n")[1] == flat[1] {
		t.Errorf("the spike does not reach the top row:\n%s", spiked)
	}
}

func TestAnEstimateDoesNotHideTheTruth(t *testing.T) {
	got := drawn(Chart{X: Axis{Max: 10}, Y: Axis{Max: 10}, Series: []Series{
		{Kind: Rings, X: []float64{2, 5}, Y: []float64{2, 5}}, {Kind: Crosses, X: []float64{5, 8}, Y: []float64{5, 8}},
	}}, 40, 12)
	plot := got[:strings.LastIndex(got, "\n")] // without the legend
	for _, glyph := range []string{"○", "×", "◉"} {
		if strings.Count(plot, glyph) != 1 {
			t.Errorf("want one %s in\n%s", glyph, got)
		}
	}
}
