package chart

import (
	"math"
	"testing"
)

func TestBarsFallOnWholeColumns(t *testing.T) {
	c := Chart{X: Axis{Min: 0.5, Max: 40.5}, Series: []Series{{Kind: Bars}}}
	for columns := 41; columns < 200; columns++ {
		across := acrossScale(c.evenForBars(columns), columns)
		for bar := 1.0; bar <= 40; bar++ {
			if at := across.position(bar); math.Abs(at-math.Round(at)) > 1e-9 {
				t.Fatalf("in %d columns, bar %g stands at %g", columns, bar, at)
			}
		}
	}
}
