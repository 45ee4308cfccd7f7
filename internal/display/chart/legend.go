package chart

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// The glyphs of the kinds. Where there are several, each named series of that kind takes the next,
// so that they can be told apart without colour. A braille curve after the first wears its glyph as a badge.
var (
	lineGlyphs = [Upright + 1][]rune{
		Line: []rune("─━*+o#%&"), Dashed: []rune("╌≈^="), Dotted: {'┈'}, Level: {'┈'}, Tails: {'╱'}, Specks: {'·'},
		Rings: {'○'}, Crosses: {'×'}, Dots: {'·'}, Marks: {'●'}, Bars: {'█'}, Upright: {'┊'},
		Captions: {' '},
	}
	brailleGlyphs = [Upright + 1][]rune{Line: []rune("─◆■+*◇□#"), Dashed: []rune("╌△▽="), Tails: {'⠔'}}
)

func (c *Chart) glyph(index int, lines bool) rune {
	s := c.Series[index]
	if s.Glyph != 0 {
		return s.Glyph
	}
	glyphs := lineGlyphs[s.Kind]
	if !lines && brailleGlyphs[s.Kind] != nil {
		glyphs = brailleGlyphs[s.Kind]
	}
	if s.Name == "" {
		return glyphs[0]
	}
	earlier := 0
	for _, other := range c.Series[:index] {
		if other.Kind == s.Kind && other.Name != "" {
			earlier++
		}
	}
	return glyphs[earlier%len(glyphs)]
}

// entry is a glyph and what it stands for.
type entry struct {
	glyph rune
	style screen.Style
	name  string
}

// width counts the space after the entry.
func (e entry) width() int {
	if e.glyph == 0 {
		return screen.Width(e.name) + 1
	}
	return screen.Width(e.name) + 3
}

// legend lists the entries, the ones that matter most last.
func (c *Chart) legend(lines bool) []entry {
	entries := make([]entry, 0, len(c.Series)+3)
	if c.Backdrop != nil {
		entries = append(entries, entry{'▒', screen.Heat + screen.HeatCount/2, "spectrum"})
	}
	hasSpread := func(s Series) bool { return s.Low != nil }
	if i := slices.IndexFunc(c.Series, hasSpread); i >= 0 && !slices.ContainsFunc(c.Series[i+1:], hasSpread) {
		entries = append(entries, entry{spreadGlyph(lines), c.Series[i].Style.Faded(), "range"})
	}
	hasRings := false
	for i, s := range c.Series {
		if s.Name != "" && s.Kind != Bars && s.Kind != DataOnly { // bars explain themselves
			entries = append(entries, entry{c.glyph(i, lines), s.Style, s.Name})
		}
		hasRings = hasRings || s.Kind == Rings
		if hasRings && s.Kind == Crosses && len(s.X) > 0 {
			entries = append(entries, entry{both, screen.Good, "both"})
		}
	}
	for _, shade := range c.Shades {
		e := entry{shadeGlyph, shadeStyle, shade.Name}
		if shade.Name != "" && !slices.Contains(entries, e) {
			entries = append(entries, e)
		}
	}
	if c.Map != nil && c.Map.BarredName != "" {
		entries = append(entries, entry{shadeGlyph, shadeStyle, c.Map.BarredName})
	}
	if c.Caption != "" {
		entries = append(entries, entry{name: c.Caption})
	}
	return entries
}

// drawLegend writes on the bottom edge, and takes rows from a tall chart if that is too short.
// It returns what is left inside.
func (c *Chart) drawLegend(canvas *screen.Canvas, area, inside screen.Rect) screen.Rect {
	const leastPlotRows = 9 // a chart this low needs its rows more than a full legend
	room := 1 + max(0, inside.H-leastPlotRows)
	entries := c.legend(c.usesLines(canvas.Curves))
	rows := wrapLegend(entries, inside.W)
	if len(rows) > 1 {
		c.shorten(entries)
		rows = wrapLegend(entries, inside.W)
	}
	for len(rows) > room {
		entries = entries[1:]
		rows = wrapLegend(entries, inside.W)
	}
	for i, row := range rows {
		drawEntries(canvas, area.Inset(1, 0).Row(area.H-len(rows)+i), row)
	}
	inside.H -= max(0, len(rows)-1)
	return inside
}

func (c *Chart) shorten(entries []entry) {
	for _, s := range c.Series {
		at := slices.IndexFunc(entries, func(e entry) bool { return e.name == s.Name })
		if at >= 0 && s.ShortName != "" {
			entries[at].name = s.ShortName
		}
	}
}

// drawEntries sets the entries two spaces apart, or one if the row is short.
func drawEntries(canvas *screen.Canvas, row screen.Rect, entries []entry) {
	airyWidth := 0
	for _, e := range entries {
		airyWidth += e.width() + 1
	}
	airy := airyWidth <= row.W
	for i, e := range entries {
		if airy || i == 0 {
			row = canvas.Text(row, " ", screen.Dim)
		}
		if e.glyph != 0 {
			row = canvas.Text(row, string(e.glyph), e.style)
			row = canvas.Text(row, " ", screen.Dim)
		}
		row = canvas.Text(row, e.name, screen.Dim)
		row = canvas.Text(row, " ", screen.Dim)
	}
}

func wrapLegend(entries []entry, width int) (rows [][]entry) {
	for len(entries) > 0 {
		count := 1
		used := entries[0].width()
		for count < len(entries) && used+entries[count].width() <= width {
			used += entries[count].width()
			count++
		}
		rows = append(rows, entries[:count])
		entries = entries[count:]
	}
	return rows
}
