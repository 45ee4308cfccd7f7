package steps

import (
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// page is what a stage shows.
type page struct {
	band   *chart.Chart  // a few rows of tiles across the top, or nil
	charts []chart.Chart // side by side, as many as fit
	// sentences explain them. The last are left out where they do not fit.
	sentences []string
	try       string // which control changes the picture, and how
}

// Draw implements view.View. Under a lesson's text it has the charts alone.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	alone := !s.UnderLesson
	if alone {
		var rail screen.Rect
		rail, area = area.CutTop(1)
		v.drawRail(c, rail.Inset(1, 0))
	}
	switch {
	case v.work.Err != nil:
		c.Waiting(area, v.Name(), view.Sentence(v.work.Err))
	case v.run == nil:
		c.Waiting(area, v.Name(), "Estimating…")
	default:
		p := v.focus().page()
		if alone {
			area = drawSentences(c, area, p.sentences)
		}
		drawCharts(c, area, p)
	}
}

// drawRail lists the stages: with dots and names, with names, or with dots and the present name.
func (v *View) drawRail(c *widget.Canvas, row screen.Rect) {
	var stops []screen.Span
	var link string
	for _, form := range []struct{ past, present, future, link string }{
		{"● NAME", "◉ NAME", "○ NAME", " ─ "}, {"NAME", "▸NAME", "NAME", " "}, {"●", "◉ NAME", "○", " ─ "},
	} {
		stops, link = nil, form.link
		for i, name := range stage.Names {
			stop := screen.Span{Text: form.future, Style: screen.Dim}
			if stage.Stage(i) < v.Chosen.stage {
				stop = screen.Span{Text: form.past, Style: screen.Plain}
			} else if stage.Stage(i) == v.Chosen.stage {
				stop = screen.Span{Text: form.present, Style: screen.Selected}
			}
			stop.Text = strings.Replace(stop.Text, "NAME", name, 1)
			stops = append(stops, stop)
		}
		if screen.SpansWidth(stops)+(len(stops)-1)*screen.Width(link) <= row.W {
			break
		}
	}
	for i, stop := range stops {
		if i > 0 {
			row = c.Text(row, link, screen.Frame)
		}
		place, _ := row.CutLeft(screen.Width(stop.Text))
		c.OnClick(place, func() { v.goTo(stage.Stage(i)) })
		row = c.Line(row, stop)
	}
}

// drawSentences writes at the foot of the area, and returns the rest. Its height is fixed, so that no chart jumps.
func drawSentences(c *widget.Canvas, area screen.Rect, sentences []string) screen.Rect {
	const rows, boxedFrom = 5, 26
	rest, text := area.CutTop(area.H - rows)
	if area.H >= boxedFrom {
		rest, text = area.CutTop(area.H - rows - 2)
		text = c.Box(text, "What happens here", screen.Accent)
	}
	text = text.Inset(1, 0)
	for len(sentences) > 1 && len(screen.Wrap(strings.Join(sentences, " "), text.W)) > text.H {
		sentences = sentences[:len(sentences)-1]
	}
	var lines []string
	for _, sentence := range sentences {
		lines = append(lines, screen.Wrap(sentence, text.W)...)
	}
	if len(lines) > text.H { // there is no room to start each on a line of its own
		lines = screen.Wrap(strings.Join(sentences, " "), text.W)
	}
	for i, line := range lines {
		row := text.Row(i)
		for _, word := range strings.SplitAfter(line, " ") {
			row = c.Text(row, word, wordStyle(word))
		}
	}
	return rest
}

// wordStyle lets the numbers stand out, but not those of the paper's equations.
func wordStyle(word string) screen.Style {
	switch {
	case strings.HasPrefix(word, "("):
		return screen.Dim
	case strings.IndexAny(strings.TrimPrefix(word, "-"), "0123456789") == 0:
		return screen.Accent
	}
	return screen.Plain
}

func drawCharts(c *widget.Canvas, area screen.Rect, p page) {
	const (
		frameRows   = 2
		leastRows   = 7  // in fewer, a circle is no longer round
		leastWidth  = 24 // of a chart
		roomyHeight = 20 // from here the band has a margin, and its outline a top and a bottom
	)
	if p.band != nil {
		height := p.band.Tiles.Rows + frameRows
		if area.H >= roomyHeight {
			height += 2
		}
		matrix := p.charts[0].Tiles
		switch {
		case matrix != nil && matrix.Rows+frameRows <= area.H && matrix.Rows+frameRows > area.H-height:
			// Only without the band does every entry show.
		case matrix == nil && area.H-height < leastRows:
			c.Chart(area, *p.band)
			return
		default:
			var top screen.Rect
			top, area = area.CutTop(height)
			c.Chart(top, *p.band)
		}
	}
	c.ChartRow(area, p.charts[:min(len(p.charts), max(1, area.W/leastWidth))])
}
