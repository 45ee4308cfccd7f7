package widget

import (
	"fmt"
	"io"
	"slices"

	"github.com/charmbracelet/bubbles/list"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Menu is a list to choose one item from: a dialog, or part of a view.
type Menu struct {
	Title  string
	Items  []MenuItem
	Cursor int
	Choose func(index int)
}

// MenuItem is one line of a menu.
type MenuItem struct{ Name, About string }

// FilterValue implements list.Item.
func (item MenuItem) FilterValue() string { return item.Name }

// Press implements Dialog.
func (m *Menu) Press(msg tea.KeyMsg, dismiss func()) {
	Run([]Command{
		KeyUp.Does(func() { m.Move(-1) }),
		KeyDown.Does(func() { m.Move(1) }),
		KeyEnter.Does(func() { m.pick(m.Cursor, dismiss) }),
		Unlisted("esc", "q").Does(dismiss),
	}, msg)
}

// Move takes the cursor down by so many items, round the ends.
func (m *Menu) Move(by int) { m.Cursor = Wrapped(m.Cursor+by, len(m.Items)) }

// Wrapped returns an index from 0 to count−1.
func Wrapped(index, count int) int { return (index%count + count) % count }

func (m *Menu) pick(index int, dismiss func()) {
	dismiss()
	m.Choose(index)
}

// Draw implements Dialog.
func (m *Menu) Draw(c *Canvas, body, footer screen.Rect) {
	aboutWidth := 0
	for _, item := range m.Items {
		aboutWidth = max(aboutWidth, screen.Width(item.About))
	}
	m.DrawBox(c, body.Centred(m.nameWidth()+aboutWidth+3, len(m.Items)+2), screen.Accent)
	about := m.Items[m.Cursor].About
	if len(screen.Wrap(about, footer.W)) < footer.H {
		footer = c.DialogKeys(footer, Hint("↑↓", "select"), Hint("enter", "choose"), Hint("esc", "cancel"))
	}
	c.Paragraph(footer, about, screen.Plain)
}

// nameWidth counts the marker before a name and the gap after it.
func (m *Menu) nameWidth() (width int) {
	for _, item := range m.Items {
		width = max(width, screen.Width(text.Printable(item.Name))+3)
	}
	return width
}

// DrawBox draws the page of items that has the cursor.
func (m *Menu) DrawBox(c *Canvas, box screen.Rect, frame screen.Style) {
	inside := c.Box(box, m.Title, frame)
	page := m.page(inside)
	c.Paste(inside, page.View())
	if pages := page.Paginator; pages.TotalPages > 1 {
		position := fmt.Sprintf(" page %d of %d ", pages.Page+1, pages.TotalPages)
		c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	}
	c.OnWheel(inside, func(up int) { m.Cursor = max(0, min(len(m.Items)-1, m.Cursor-up)) })
	first, end := page.Paginator.GetSliceBounds(len(m.Items))
	for i := first; i < end; i++ {
		c.OnClick(inside.Row(i-first), func() { m.pick(i, c.Dismiss) })
	}
}

func (m *Menu) page(area screen.Rect) list.Model {
	page := list.New(nil, menuRow{m.nameWidth()}, area.W, area.H)
	page.SetShowTitle(false)
	page.SetFilteringEnabled(false)
	page.SetShowStatusBar(false)
	page.SetShowPagination(false)
	page.SetShowHelp(false)
	items := slices.Grow([]list.Item{}, len(m.Items))
	for _, item := range m.Items {
		items = append(items, item)
	}
	page.SetItems(items)
	page.Select(m.Cursor)
	return page
}

// menuRow is the list.ItemDelegate that draws an item on one line.
type menuRow struct{ nameWidth int }

func (menuRow) Height() int                         { return 1 }
func (menuRow) Spacing() int                        { return 0 }
func (menuRow) Update(tea.Msg, *list.Model) tea.Cmd { return nil }

func (r menuRow) Render(w io.Writer, page list.Model, index int, listed list.Item) {
	item, _ := listed.(MenuItem)
	marker := " "
	style := screen.Plain
	if index == page.Index() {
		marker = "▸"
		style = screen.Selected
	}
	name := screen.Look(style).Width(r.nameWidth).Render(marker + text.Printable(item.Name))
	fmt.Fprint(w, name, screen.Look(screen.Dim).Render(text.Printable(item.About)))
}
