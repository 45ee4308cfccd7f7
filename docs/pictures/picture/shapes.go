package main

import (
	"image"
	"image/color"
	"math"
)

// drawShape draws the glyphs that must meet their neighbours, as terminals do, for a font's leave gaps.
// It reports whether the glyph is one of them.
func drawShape(mask *image.Alpha, glyph rune) bool {
	return drawBraille(mask, glyph) || drawBlock(mask, glyph) || drawLines(mask, glyph) || drawCorner(mask, glyph)
}

// brailleDots gives the column and row of each bit of a braille glyph.
var brailleDots = [8]image.Point{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {0, 3}, {1, 3}}

func drawBraille(mask *image.Alpha, glyph rune) bool {
	const blank, full = '⠀', '⣿'
	if glyph < blank || glyph > full {
		return false
	}
	pitch := float64(mask.Rect.Dx()) / 2
	for bit, dot := range brailleDots {
		if (glyph-blank)>>bit&1 == 0 {
			continue
		}
		centreX := (float64(dot.X) + 0.5) * pitch
		centreY := (float64(dot.Y) + 0.5) * pitch
		shade(mask, func(x, y float64) float64 { return 0.34*pitch - math.Hypot(x-centreX, y-centreY) })
	}
	return true
}

// shade covers the pixels inside a shape, given how many pixels inside its edge a point lies.
func shade(mask *image.Alpha, depth func(x, y float64) float64) {
	for y := range mask.Rect.Dy() {
		for x := range mask.Rect.Dx() {
			cover := min(1, max(0, depth(float64(x)+0.5, float64(y)+0.5)+0.5))
			mask.SetAlpha(x, y, color.Alpha{max(mask.AlphaAt(x, y).A, uint8(255*cover))})
		}
	}
}

// The quarters of a cell, in eighths.
var (
	upperLeft  = image.Rect(0, 0, 4, 4)
	upperRight = image.Rect(4, 0, 8, 4)
	lowerLeft  = image.Rect(0, 4, 4, 8)
	lowerRight = image.Rect(4, 4, 8, 8)
)

// blocks gives the parts of a cell, in eighths, that the block elements outside the two runs of eighths fill.
var blocks = map[rune][]image.Rectangle{
	'▀': {upperLeft, upperRight},
	'▐': {upperRight, lowerRight},
	'▔': {image.Rect(0, 0, 8, 1)},
	'▕': {image.Rect(7, 0, 8, 8)},
	'▖': {lowerLeft},
	'▗': {lowerRight},
	'▘': {upperLeft},
	'▝': {upperRight},
	'▚': {upperLeft, lowerRight},
	'▞': {upperRight, lowerLeft},
	'▙': {upperLeft, lowerLeft, lowerRight},
	'▛': {upperLeft, upperRight, lowerLeft},
	'▜': {upperLeft, upperRight, lowerRight},
	'▟': {upperRight, lowerLeft, lowerRight},
}

func drawBlock(mask *image.Alpha, glyph rune) bool {
	parts := blocks[glyph]
	switch {
	case glyph >= '░' && glyph <= '▓':
		quarters := uint8(glyph-'░') + 1
		fill(mask, mask.Rect, color.Alpha{64 * quarters})
		return true
	case glyph >= '▁' && glyph <= '█':
		parts = []image.Rectangle{image.Rect(0, int('█'-glyph), 8, 8)}
	case glyph >= '▉' && glyph <= '▏':
		parts = []image.Rectangle{image.Rect(0, 0, int('▏'-glyph)+1, 8)}
	}
	toPixels := func(eighths image.Point) image.Point {
		return image.Pt((eighths.X*mask.Rect.Dx()+4)/8, (eighths.Y*mask.Rect.Dy()+4)/8)
	}
	for _, part := range parts {
		fill(mask, image.Rectangle{Min: toPixels(part.Min), Max: toPixels(part.Max)}, color.Opaque)
	}
	return parts != nil
}

// arms are the weights of the lines from a cell's middle to its edges: 0 for none, 1 for light, 2 for heavy.
type arms struct{ left, right, up, down int }

var boxGlyphs = map[rune]arms{
	'─': {1, 1, 0, 0}, '━': {2, 2, 0, 0}, '│': {0, 0, 1, 1}, '┃': {0, 0, 2, 2},
	'┌': {0, 1, 0, 1}, '┐': {1, 0, 0, 1}, '└': {0, 1, 1, 0}, '┘': {1, 0, 1, 0},
	'├': {0, 1, 1, 1}, '┤': {1, 0, 1, 1}, '┬': {1, 1, 0, 1}, '┴': {1, 1, 1, 0}, '┼': {1, 1, 1, 1},
	'╴': {1, 0, 0, 0}, '╶': {0, 1, 0, 0}, '╵': {0, 0, 1, 0}, '╷': {0, 0, 0, 1},
	'╸': {2, 0, 0, 0}, '╺': {0, 2, 0, 0}, '╹': {0, 0, 2, 0}, '╻': {0, 0, 0, 2},
	'╼': {1, 2, 0, 0}, '╾': {2, 1, 0, 0}, '╂': {1, 1, 2, 2}, '┿': {2, 2, 1, 1}, '╋': {2, 2, 2, 2},
}

// stroke returns where a line of that weight begins and ends, across a side of a cell.
func stroke(mask *image.Alpha, side, weight int) (from, to int) {
	light := max(1, mask.Rect.Dx()/9)
	thickness := light * (2*weight - 1)
	from = (side - thickness) / 2
	return from, from + thickness
}

func drawLines(mask *image.Alpha, glyph rune) bool {
	a, ok := boxGlyphs[glyph]
	if !ok {
		return false
	}
	width, height := mask.Rect.Dx(), mask.Rect.Dy()
	middleLeft, middleRight := stroke(mask, width, 1)
	middleTop, middleBottom := stroke(mask, height, 1)
	across := func(weight, fromX, toX int) {
		if top, bottom := stroke(mask, height, weight); weight > 0 {
			fill(mask, image.Rect(fromX, top, toX, bottom), color.Opaque)
		}
	}
	upright := func(weight, fromY, toY int) {
		if left, right := stroke(mask, width, weight); weight > 0 {
			fill(mask, image.Rect(left, fromY, right, toY), color.Opaque)
		}
	}
	across(a.left, 0, middleRight)
	across(a.right, middleLeft, width)
	upright(a.up, 0, middleBottom)
	upright(a.down, middleTop, height)
	return true
}

// corners gives the directions in which a rounded corner's two arms leave the cell.
var corners = map[rune]image.Point{'╭': {1, 1}, '╮': {-1, 1}, '╰': {1, -1}, '╯': {-1, -1}}

func drawCorner(mask *image.Alpha, glyph rune) bool {
	direction, ok := corners[glyph]
	if !ok {
		return false
	}
	left, right := stroke(mask, mask.Rect.Dx(), 1)
	top, bottom := stroke(mask, mask.Rect.Dy(), 1)
	radius := float64(left)
	shade(mask, func(x, y float64) float64 {
		// How far the point lies along each arm, from where straight arms would meet.
		alongX := (x - float64(left+right)/2) * float64(direction.X)
		alongY := (y - float64(top+bottom)/2) * float64(direction.Y)
		fromCentre := math.Hypot(max(0, radius-alongX), max(0, radius-alongY))
		return float64(right-left)/2 - math.Abs(fromCentre-radius)
	})
	return true
}
