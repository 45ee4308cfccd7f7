package main

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"os"
	"os/exec"
	"unicode/utf8"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// colours are a terminal's own.
type colours struct{ ink, paper color.Color }

var backgrounds = map[string]colours{
	"dark":  {ink: color.RGBA{0xdc, 0xdf, 0xe4, 0xff}, paper: color.RGBA{0x16, 0x18, 0x1d, 0xff}},
	"light": {ink: color.RGBA{0x1f, 0x23, 0x28, 0xff}, paper: color.White},
}

// painter turns screens into images.
type painter struct {
	own           colours
	regular, bold font.Face
	cellSize      image.Point
	baseline      int
	masks         map[maskKey]*image.Alpha
}

type maskKey struct {
	text string
	bold bool
}

func newPainter(family string, sizePx float64, background string) (*painter, error) {
	own, ok := backgrounds[background]
	if !ok {
		return nil, fmt.Errorf("-background is %q, but must be dark or light", background)
	}
	regular, err := loadFont(family, sizePx)
	if err != nil {
		return nil, err
	}
	bold, err := loadFont(family+":bold", sizePx)
	if err != nil {
		return nil, err
	}
	advance, _ := regular.GlyphAdvance('M')
	metrics := regular.Metrics()
	// Braille dots and blocks are evenly spaced only if the cell divides into 2 columns and 4 rows of pixels.
	width := 2 * int(math.Ceil(float64(advance.Round())/2))
	height := 2 * width
	return &painter{
		own:      own,
		regular:  regular,
		bold:     bold,
		cellSize: image.Pt(width, height),
		baseline: (height + (metrics.Ascent - metrics.Descent).Round()) / 2,
		masks:    map[maskKey]*image.Alpha{},
	}, nil
}

func loadFont(pattern string, sizePx float64) (font.Face, error) {
	path, err := exec.Command("fc-match", "--format=%{file}", pattern).Output()
	if err != nil {
		return nil, fmt.Errorf("fontconfig's fc-match is needed to find the font: %w", err)
	}
	data, err := os.ReadFile(string(path))
	if err != nil {
		return nil, err
	}
	parsed, err := opentype.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	const pointsPerInch = 72 // so that a point is a pixel
	return opentype.NewFace(parsed, &opentype.FaceOptions{Size: sizePx, DPI: pointsPerInch, Hinting: font.HintingFull})
}

// paint draws a screen inside a margin.
func (p *painter) paint(s screen) *image.RGBA {
	margin := image.Pt(p.cellSize.X, p.cellSize.X)
	size := image.Pt(len(s[0])*p.cellSize.X, len(s)*p.cellSize.Y).Add(margin.Mul(2))
	picture := image.NewRGBA(image.Rectangle{Max: size})
	fill(picture, picture.Rect, p.own.paper)
	for y, row := range s {
		for x, c := range row {
			corner := margin.Add(image.Pt(x*p.cellSize.X, y*p.cellSize.Y))
			p.paintCell(picture, image.Rectangle{Min: corner, Max: corner.Add(p.cellSize)}, c)
		}
	}
	return picture
}

func (p *painter) paintCell(picture *image.RGBA, area image.Rectangle, c cell) {
	look := p.coloursOf(c)
	fill(picture, area, look.paper)
	mask := p.mask(maskKey{c.text, c.bold})
	draw.DrawMask(picture, area, image.NewUniform(look.ink), image.Point{}, mask, image.Point{}, draw.Over)
	if c.underline {
		y := area.Min.Y + p.baseline + 2
		fill(picture, image.Rect(area.Min.X, y, area.Max.X, y+1), look.ink)
	}
}

func (p *painter) coloursOf(c cell) colours {
	look := p.own
	if c.ink != nil {
		look.ink = c.ink
	}
	if c.paper != nil {
		look.paper = c.paper
	}
	if c.faint {
		look.ink = blend(look, 0.5)
	}
	if c.reverse {
		return colours{ink: look.paper, paper: look.ink}
	}
	return look
}

// blend returns the colour of a pixel of which the ink covers that share.
func blend(look colours, share float64) color.RGBA {
	ink := color.RGBAModel.Convert(look.ink).(color.RGBA)
	paper := color.RGBAModel.Convert(look.paper).(color.RGBA)
	mix := func(ink, paper uint8) uint8 { return uint8(math.Round(share*float64(ink) + (1-share)*float64(paper))) }
	return color.RGBA{mix(ink.R, paper.R), mix(ink.G, paper.G), mix(ink.B, paper.B), 0xff}
}

// mask returns how much of each pixel of a cell a glyph covers.
func (p *painter) mask(key maskKey) *image.Alpha {
	if mask, ok := p.masks[key]; ok {
		return mask
	}
	mask := image.NewAlpha(image.Rectangle{Max: p.cellSize})
	p.masks[key] = mask
	glyph, _ := utf8.DecodeRuneInString(key.text)
	if key.text == "" || drawShape(mask, glyph) {
		return mask
	}
	face := p.regular
	if _, has := p.bold.GlyphAdvance(glyph); key.bold && has {
		face = p.bold
	}
	drawer := font.Drawer{Dst: mask, Src: image.Opaque, Face: face, Dot: fixed.P(0, p.baseline)}
	drawer.DrawString(key.text)
	return mask
}

func fill(picture draw.Image, area image.Rectangle, c color.Color) {
	draw.Draw(picture, area, image.NewUniform(c), image.Point{}, draw.Src)
}
