package screen

import (
	"strings"
	"sync"

	"github.com/charmbracelet/lipgloss"
)

// Edge is one row of a frame.
type Edge int

// The edges, from the top down.
const (
	TopEdge Edge = iota
	sideEdges
	Divider // between two boxes that share a frame
	BottomEdge
	edgeCount
)

// edgesByWidth holds what lipgloss has drawn. Asking it for every box would take 0.6 ms a screen,
// which nearly doubles the cost of drawing, and a class needs up to a hundred screens for one key.
var edgesByWidth sync.Map // from int to *[edgeCount]string

func edgesOf(width int) *[edgeCount]string {
	if known, found := edgesByWidth.Load(width); found {
		return known.(*[edgeCount]string)
	}
	border := lipgloss.RoundedBorder()
	joined := border
	joined.TopLeft = border.MiddleLeft
	joined.TopRight = border.MiddleRight
	box := lookRenderer.NewStyle().Width(width - 2)
	upper := box.Border(border, true, true, false).Render("")
	lower := box.Border(joined).Render("")
	rows := strings.Split(upper+"\n"+lower, "\n")
	edges := &[edgeCount]string{rows[0], rows[1], rows[2], rows[len(rows)-1]}
	edgesByWidth.Store(width, edges)
	return edges
}

// leastFrameWidth holds two sides and a cell between them.
const leastFrameWidth = 3

// Box clears an area, frames it, and returns the inside.
func (c *Canvas) Box(r Rect, title string, style Style) Rect {
	if r.W < leastFrameWidth || r.H < 2 {
		return Rect{}
	}
	c.OpenBox(r, title, style)
	c.Rule(r.Row(r.H-1), BottomEdge, "", style)
	return r.Inset(1, 1)
}

// OpenBox is Box without a bottom edge.
func (c *Canvas) OpenBox(r Rect, title string, style Style) {
	c.Rule(r.Row(0), TopEdge, title, style)
	for y := 1; y < r.H; y++ {
		c.Rule(r.Row(y), sideEdges, "", style)
	}
}

// Rule draws an edge with a title.
func (c *Canvas) Rule(row Rect, edge Edge, title string, style Style) {
	if row.W < leastFrameWidth || row.H == 0 {
		return
	}
	x := row.X
	for _, glyph := range edgesOf(row.W)[edge] {
		if glyph == ' ' {
			c.Set(x, row.Y, 0, Plain)
		} else {
			c.Set(x, row.Y, glyph, style)
		}
		x++
	}
	if title != "" {
		c.Line(row.Inset(1, 0), Span{" " + title + " ", Strong})
	}
}
