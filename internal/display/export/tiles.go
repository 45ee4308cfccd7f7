package export

import (
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// mostTiles is how many rows and columns of a matrix go into a file.
const mostTiles = 96

// tiles paints a matrix in squares, with each value on its own where that is legible.
func (p painter) tiles(t *chart.Tiles) {
	const widest, numbered, nameWidth = 24, 14, 24 // in points
	f := t.Sampled(mostTiles)
	room := p.canvas.Size()
	side := min(widest, (room.X-2*nameWidth)/vg.Length(len(f.X)), room.Y/vg.Length(len(f.Y)))
	topLeft := p.canvas.Center().Add(vg.Point{X: -side * vg.Length(len(f.X)) / 2, Y: side * vg.Length(len(f.Y)) / 2})
	at := func(row, col float64) vg.Point {
		return topLeft.Add(vg.Point{X: side * vg.Length(col), Y: -side * vg.Length(row)})
	}
	write := func(shade uint32, middle vg.Point, words string) {
		style := lettering(6)
		style.XAlign, style.YAlign, style.Color = draw.XCenter, draw.YCenter, rgb(shade)
		p.canvas.FillText(style, middle, words)
	}
	for i, values := range f.Values {
		row := float64(i)
		if i < len(t.RowNames) {
			write(0, at(row+0.5, 0).Sub(vg.Point{X: nameWidth / 2}), t.RowNames[i])
		}
		for j, value := range values {
			col := float64(j)
			fillBox(p.canvas, screen.HeatRGB(f.Level(value, screen.HeatCount)), at(row, col), at(row+1, col+1))
			if side >= numbered {
				blackOrWhite := 0xFFFFFF * uint32(1-f.Level(value, 2))
				write(blackOrWhite, at(row+0.5, col+0.5), strconv.FormatFloat(value, 'f', 0, 64))
			}
		}
	}
	if block := t.Outlined; block.W > 0 {
		left, top := f.Nearest(float64(block.X+1), float64(block.Y+1))
		right, bottom := f.Nearest(float64(block.X+block.W), float64(block.Y+block.H))
		outline := vg.Rectangle{Min: at(float64(bottom+1), float64(left)), Max: at(float64(top), float64(right+1))}
		p.canvas.SetLineStyle(draw.LineStyle{Color: ink(screen.Bad), Width: 1.5})
		p.canvas.Stroke(outline.Path())
	}
}
