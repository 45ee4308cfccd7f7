package chart

import (
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func TestTilesAskOnlyForEntriesThatShow(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 273}, {4, 9}, {11, 2}, {137, 137}, {40_000, 3}, {30_000, 30_000}} {
		for _, cropped := range []bool{false, true} {
			for _, area := range []screen.Rect{{W: 56, H: 14}, {W: 28, H: 3}, {W: 4, H: 4}, {W: 200, H: 50}} {
				asked := 0
				tiles := &Tiles{Rows: size[0], Cols: size[1], Max: 360, Cropped: cropped, At: func(row, col int) float64 {
					if row >= size[0] || col >= size[1] {
						t.Fatalf("%v has no entry %d, %d", size, row, col)
					}
					asked++
					return 123
				}}
				if !cropped {
					tiles.Outlined = screen.Rect{X: size[1] - 1, W: 1, H: size[0]}
				}
				canvas := screen.New(area.W, area.H)
				(&Chart{Tiles: tiles}).Draw(canvas, area)
				if asked > 2*area.W*area.H || asked == 0 && area.W > 4 {
					t.Errorf("%v in %v: %d entries were asked for", size, area, asked)
				}
				for y := 1; y < area.H-1; y++ {
					if canvas.Glyph(0, y) != '│' || canvas.Glyph(area.W-1, y) != '│' {
						t.Errorf("%v in %v runs into the frame", size, area)
					}
				}
			}
		}
	}
}

func TestTheComplexPlaneHasOneScale(t *testing.T) {
	c := Chart{Axes: ComplexPlane, X: Axis{Min: -1, Max: 1}, Y: Axis{Min: -1, Max: 1}}
	c.Series = []Series{{Kind: Marks, X: []float64{1, -1, 0, 0}, Y: []float64{0, 0, 1, -1}}}
	canvas := screen.New(41, 11)
	c.DrawBare(canvas, canvas.Rect)
	for _, at := range [][2]int{{30, 5}, {10, 5}, {20, 0}, {20, 10}} { // a cell is twice as high as wide
		if canvas.Glyph(at[0], at[1]) != '●' {
			t.Errorf("no mark at %v", at)
		}
	}
}
