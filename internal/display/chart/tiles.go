package chart

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Tiles is a matrix as a picture, with its first row on top. Only the entries that show are asked for.
type Tiles struct {
	Label      string
	Rows, Cols int
	At         func(row, col int) float64
	Min, Max   float64  // the ends of the colour scale
	RowNames   []string // if set, one for each row
	// Outlined is a block of entries, with X for the column. It may be empty.
	Outlined screen.Rect
	// Cropped shows the first entries of a matrix that does not fit. Otherwise it is thinned out, by the same
	// stride both ways, which keeps its shape and its diagonals.
	Cropped bool
}

// Sampled returns at most that many rows and columns, which count from 1.
func (t *Tiles) Sampled(most int) *Field {
	f := &Field{Label: t.Label, Min: t.Min, Max: t.Max}
	stride := 1
	if !t.Cropped {
		stride = divideUp(max(t.Rows, t.Cols), most)
	}
	for col := 0; col < t.Cols && len(f.X) < most; col += stride {
		f.X = append(f.X, float64(col+1))
	}
	for row := 0; row < t.Rows && len(f.Y) < most; row += stride {
		values := make([]float64, len(f.X))
		for i := range values {
			values[i] = t.At(row, i*stride)
		}
		f.Y = append(f.Y, float64(row+1))
		f.Values = append(f.Values, values)
	}
	return f
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// The widths of a tile, in cells.
const (
	numberedTile = 4 // three digits and a space
	widestTile   = 7
)

// tiling is how a matrix lies on cells. With halves, a row of cells shows two rows of the matrix.
type tiling struct {
	across, down  int // tiles
	width, height int // of each
	stride        int
	halves        bool
}

func (t *Tiles) fit(width, height int) tiling {
	l := tiling{across: t.Cols, down: t.Rows, stride: 1}
	switch {
	case t.Cropped:
		l.across = max(1, min(t.Cols, width/(numberedTile+1))) // with room for a sign
		l.down = min(t.Rows, height)
	case t.Rows > height || t.Cols > width:
		l.halves = true
		l.stride = max(divideUp(t.Rows, 2*height), divideUp(t.Cols, width))
		l.across = divideUp(t.Cols, l.stride)
		l.down = divideUp(t.Rows, 2*l.stride)
	}
	l.width = min(widestTile, width/l.across)
	l.height = max(1, min(height/l.down, l.width/3))
	if l.halves {
		l.height = 1
		l.width = min(l.width, 2) // wider ones would distort the shape
	}
	return l
}

// span is a run of tiles along one side, from first up to but without end. The outline passes through a gap at each of its ends.
type span struct{ first, end, gap int }

// offset returns the first cell of a tile of that size.
func (s span) offset(tile, size int) int {
	switch {
	case tile >= s.end:
		return tile*size + 2*s.gap
	case tile >= s.first:
		return tile*size + s.gap
	}
	return tile * size
}

// draw returns a few words on what was left out, or "".
func (t *Tiles) draw(canvas *screen.Canvas, area screen.Rect) string {
	namesWidth := 0
	for _, name := range t.RowNames {
		namesWidth = max(namesWidth, screen.Width(name)+1)
	}
	var columns, rows span
	if t.Outlined.W > 0 {
		columns.gap = 1
		if t.Outlined.H < t.Rows || t.Rows+2 <= area.H { // around all the rows, the two sides can do alone
			rows.gap = 1
		}
	}
	width := area.W - namesWidth - 2*columns.gap
	height := area.H - 2*rows.gap
	if width < 1 || height < 1 {
		return ""
	}
	l := t.fit(width, height)
	rowsPerTile := l.stride
	if l.halves {
		rowsPerTile *= 2
	}
	columns.first, columns.end = t.Outlined.X/l.stride, divideUp(t.Outlined.X+t.Outlined.W, l.stride)
	rows.first, rows.end = t.Outlined.Y/rowsPerTile, divideUp(t.Outlined.Y+t.Outlined.H, rowsPerTile)
	names, picture := area.Centred(namesWidth+l.across*l.width+2*columns.gap, l.down*l.height+2*rows.gap).CutLeft(namesWidth)

	if t.Outlined.W > 0 {
		outline := screen.Rect{
			X: picture.X + columns.first*l.width, W: (columns.end-columns.first)*l.width + 2,
			Y: picture.Y + rows.first*l.height, H: (rows.end-rows.first)*l.height + 2*rows.gap,
		}
		if rows.gap > 0 {
			canvas.Box(outline, "", screen.Strong)
		} else {
			canvas.Fill(outline, '┃', screen.Strong) // the tiles cover all but its sides
		}
	}
	for down := range l.down {
		y := rows.offset(down, l.height)
		if down < len(t.RowNames) {
			canvas.Text(names.Row(y), t.RowNames[down], screen.Plain)
		}
		for across := range l.across {
			tile := screen.Rect{X: picture.X + columns.offset(across, l.width), Y: picture.Y + y, W: l.width, H: l.height}
			t.drawTile(canvas, tile, l, down*rowsPerTile, across*l.stride)
		}
	}

	switch {
	case l.stride > 1:
		return fmt.Sprintf("1 in %d shown", l.stride)
	case t.Cropped && (l.across < t.Cols || l.down < t.Rows):
		return fmt.Sprintf("%d×%d of %d×%d", l.down, l.across, t.Rows, t.Cols)
	}
	return ""
}

func (t *Tiles) drawTile(canvas *screen.Canvas, tile screen.Rect, l tiling, row, col int) {
	scale := Field{Min: t.Min, Max: t.Max}
	value := t.At(row, col)
	upper := scale.Level(value, screen.HeatCount)
	lower := upper
	if l.halves && row+l.stride < t.Rows {
		lower = scale.Level(t.At(row+l.stride, col), screen.HeatCount)
	}
	for y := range tile.H {
		number := fmt.Sprintf("%*.0f", (tile.W+3)/2, value)
		if y != (tile.H-1)/2 {
			number = ""
		}
		for x, glyph := range fmt.Sprintf("%-*s", tile.W, number)[:tile.W] {
			canvas.SetHeat(tile.X+x, tile.Y+y, upper, lower)
			if tile.W >= numberedTile {
				canvas.Mark(tile.X+x, tile.Y+y, glyph, screen.Plain)
			}
		}
	}
}
