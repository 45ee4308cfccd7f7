package ui

import (
	"fmt"
	"io"
	"slices"

	"github.com/charmbracelet/bubbles/list"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// menu is a list to choose one item from: a dialog, or part of a view.
type menu struct {
	title  string
	items  []menuItem
	cursor int
	choose func(index int)
}

type menuItem struct{ name, about string }

// FilterValue implements list.Item.
func (item menuItem) FilterValue() string { return item.name }

func (m *menu) keys(s *session) []command {
	move := func(by int) { m.cursor = (m.cursor + by + len(m.items)) % len(m.items) }
	return []command{
		keyUp.hinted("↑↓", "select").does(func() { move(-1) }),
		keyDown.does(func() { move(1) }),
		keyEnter.hinted("enter", "choose").does(func() { m.pick(s, m.cursor) }),
	}
}

func (m *menu) pick(s *session, index int) {
	s.closeDialog()
	m.choose(index)
}

func (m *menu) press(s *session, msg tea.KeyMsg) {
	run(append(m.keys(s), unlisted("esc", "q").does(s.closeDialog)), msg)
}

func (m *menu) draw(s *session, c *canvas, body, footer screen.Rect) {
	aboutWidth := 0
	for _, item := range m.items {
		aboutWidth = max(aboutWidth, screen.Width(item.about))
	}
	m.drawBox(s, c, body.Centred(m.nameWidth()+aboutWidth+3, len(m.items)+2), screen.Accent)
	about := m.items[m.cursor].about
	if len(screen.Wrap(about, footer.W)) < footer.H {
		footer = c.dialogKeys(footer, hint("↑↓", "select"), hint("enter", "choose"), hint("esc", "cancel"))
	}
	c.Paragraph(footer, about, screen.Plain)
}

// nameWidth counts the marker before a name and the gap after it.
func (m *menu) nameWidth() (width int) {
	for _, item := range m.items {
		width = max(width, screen.Width(text.Printable(item.name))+3)
	}
	return width
}

// drawBox draws the page of items that has the cursor.
func (m *menu) drawBox(s *session, c *canvas, box screen.Rect, frame screen.Style) {
	inside := c.Box(box, m.title, frame)
	page := m.page(inside)
	c.Paste(inside, page.View())
	if pages := page.Paginator; pages.TotalPages > 1 {
		position := fmt.Sprintf(" page %d of %d ", pages.Page+1, pages.TotalPages)
		c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	}
	c.onWheel(inside, func(up int) { m.cursor = max(0, min(len(m.items)-1, m.cursor-up)) })
	first, end := page.Paginator.GetSliceBounds(len(m.items))
	for i := first; i < end; i++ {
		c.onClick(inside.Row(i-first), func() { m.pick(s, i) })
	}
}

func (m *menu) page(area screen.Rect) list.Model {
	page := list.New(nil, menuRow{m.nameWidth()}, area.W, area.H)
	page.SetShowTitle(false)
	page.SetFilteringEnabled(false)
	page.SetShowStatusBar(false)
	page.SetShowPagination(false)
	page.SetShowHelp(false)
	items := slices.Grow([]list.Item{}, len(m.items))
	for _, item := range m.items {
		items = append(items, item)
	}
	page.SetItems(items)
	page.Select(m.cursor)
	return page
}

// menuRow is the list.ItemDelegate that draws an item on one line.
type menuRow struct{ nameWidth int }

func (menuRow) Height() int                         { return 1 }
func (menuRow) Spacing() int                        { return 0 }
func (menuRow) Update(tea.Msg, *list.Model) tea.Cmd { return nil }

func (r menuRow) Render(w io.Writer, page list.Model, index int, listed list.Item) {
	item, _ := listed.(menuItem)
	marker := " "
	style := screen.Plain
	if index == page.Index() {
		marker = "▸"
		style = screen.Selected
	}
	name := screen.Look(style).Width(r.nameWidth).Render(marker + text.Printable(item.name))
	fmt.Fprint(w, name, screen.Look(screen.Dim).Render(text.Printable(item.about)))
}
