package export

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// legend stands under its chart, where it hides no data.
type legend struct {
	entries []legendEntry
	next    vg.Point // where another entry would go, from the top left
	height  vg.Length
}

// legendEntry is a name, and what draws its sample in a box. A caption has none.
type legendEntry struct {
	name   string
	place  vg.Point
	sample func(box draw.Canvas)
}

const sampleWidth, sampleHeight, nameGap = 18, 6, 3

func (l *legend) add(name string, sample func(draw.Canvas)) {
	const entryGap = 7
	name = text.Printable(name)
	if name == "" || slices.ContainsFunc(l.entries, func(e legendEntry) bool { return e.name == name }) {
		return
	}
	width := sampleWidth + nameGap + lettering(smallSize).Width(name)
	if l.next.X > 0 && l.next.X+width > chartWidth-2*margin {
		l.next = vg.Point{Y: l.next.Y + lineHeight}
	}
	l.entries = append(l.entries, legendEntry{name, l.next, sample})
	l.next.X += width + entryGap
	l.height = l.next.Y + lineHeight + margin
}

func legendOf(c chart.Chart) (l legend) {
	for i, s := range c.Series {
		l.add(s.Name, func(box draw.Canvas) {
			middle := box.Center()
			if glyph(s).Shape == nil {
				box.StrokeLine2(stroke(s), box.Min.X, middle.Y, box.Max.X, middle.Y)
			}
			box.DrawGlyphNoClip(glyph(s), middle)
			box.DrawGlyphNoClip(marker(c, i), middle)
		})
	}
	for _, s := range c.Series {
		if s.Low != nil && hasBands(c) {
			l.add("range", func(box draw.Canvas) { fillBox(box, faint(s.Style), box.Min, box.Max) })
		}
		if slices.ContainsFunc(s.Y, func(y float64) bool { return beyond(c.Y, y) != 0 }) && s.Kind != chart.Tails {
			l.add("off the scale", func(box draw.Canvas) { drawArrow(box, ink(screen.Plain), box.Center(), vg.Point{Y: 1}) })
		}
	}
	for _, shade := range c.Shades {
		l.add(shade.Name, hatch)
	}
	if c.Map != nil {
		l.add(c.Map.BarredName, hatch)
	}
	l.add(c.Caption, nil)
	return l
}

func (l legend) draw(foot draw.Canvas) {
	style := lettering(smallSize)
	style.YAlign = draw.YCenter
	for _, e := range l.entries {
		box := foot
		box.Min = vg.Point{X: foot.Min.X + e.place.X, Y: foot.Max.Y - e.place.Y - lineHeight}
		box.Max = box.Min.Add(vg.Point{X: sampleWidth, Y: sampleHeight})
		if e.sample == nil {
			box.Max.X = box.Min.X
		} else {
			e.sample(box)
		}
		foot.FillText(style, vg.Point{X: box.Max.X + nameGap, Y: box.Center().Y}, e.name)
	}
}
