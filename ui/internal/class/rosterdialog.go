package class

import (
	"context"
	"fmt"
	"io"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// rosterDialog lists the visitors. As a dialog it is in no snapshot, so no follower sees a name.
type rosterDialog struct {
	presenter *presenter
	rows      []standing
	cursor    int
	pageRows  int
}

// Fit implements widget.Fitter. The cursor stays with its visitor as others come and go.
func (d *rosterDialog) Fit(body screen.Rect) {
	const frameAndHeadingRows = 3
	d.pageRows = max(1, body.H-frameAndHeadingRows)
	before := d.rows
	d.rows = d.presenter.classroom.roster()
	if d.cursor < len(before) {
		isSelected := func(row standing) bool { return row.number == before[d.cursor].number }
		if moved := slices.IndexFunc(d.rows, isSelected); moved >= 0 {
			d.cursor = moved
		}
	}
	d.move(0)
}

func (d *rosterDialog) move(by int) { d.cursor = max(0, min(d.cursor+by, len(d.rows)-1)) }

// Press implements widget.Dialog.
func (d *rosterDialog) Press(msg tea.KeyMsg, dismiss func()) {
	closing := func(action func()) func() {
		return func() {
			dismiss()
			action()
		}
	}
	widget.Run([]widget.Command{
		widget.KeyUp.Does(func() { d.move(-1) }),
		widget.KeyDown.Does(func() { d.move(1) }),
		widget.KeyPageUp.Does(func() { d.move(-d.pageRows) }),
		widget.KeyPageDown.Does(func() { d.move(d.pageRows) }),
		widget.KeyEnter.When(len(d.rows) > 0).Does(closing(func() { d.presenter.adopt(d.rows[d.cursor]) })),
		widget.Unlisted("X").Does(d.presenter.handOut),
		widget.Unlisted("f", "F").Does(closing(d.presenter.callBack)),
		widget.Unlisted("e").Does(closing(d.export)),
		widget.Unlisted("esc", "q", "V").Does(dismiss),
	}, msg)
}

func (d *rosterDialog) export() {
	ctx := context.WithoutCancel(d.presenter.Loop().Context)
	rows := d.presenter.classroom.roster()
	const help = "A CSV file, with a row for each visitor who is here now."
	d.presenter.AskFile("Export roster", "mdmp-roster.csv", help, func(path string, overwrite bool) error {
		return atomicfile.Write(ctx, path, overwrite, func(w io.Writer) error { return writeRoster(w, rows) })
	})
}

// adopt takes over a visitor's scenario, and so shows it to the followers. The presenter's lesson stays open only
// if the visitor is at the same step.
func (p *presenter) adopt(visitor standing) {
	p.Checkpoint()
	if exerciseAt(visitor.scene.Lesson) != exerciseAt(p.Lesson) {
		p.OpenStep(lesson.Place{})
	}
	if !p.Lesson.Open() && p.Shown == p.LessonView() {
		p.Show(p.Views[0])
	}
	p.Scenario = visitor.scene.Scenario
	p.Select(visitor.scene.Control())
	p.Say("This is the scenario of “" + text.Printable(visitor.name) + "”. f shows it to everyone; u undoes it.")
}

// Draw implements widget.Dialog.
func (d *rosterDialog) Draw(c *widget.Canvas, body, footer screen.Rect) {
	const widest = 120
	pageRows := max(1, d.pageRows)
	first := d.cursor / pageRows * pageRows
	page := d.rows[first:min(first+pageRows, len(d.rows))]
	box := body.Centred(widest, max(len(page), 1)+3)
	inside := c.Box(box, "Roster: "+report.Count(len(d.rows), "visitor"), screen.Accent)
	inside.W--
	d.table(page).Draw(c.Canvas, inside)
	if len(page) == 0 {
		c.Text(inside.Row(1), " No one has joined yet.", screen.Plain)
	}
	if len(page) < len(d.rows) {
		position := fmt.Sprintf(" %d to %d ", first+1, first+len(page))
		c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	}
	c.OnWheel(box, func(up int) { d.move(-up) })
	for i := range page {
		c.OnClick(inside.Row(i+1), func() { d.cursor = first + i })
	}
	above := c.DialogKeys(footer, widget.Hint("enter", "adopt their scenario"), widget.Hint("X", "hand out"),
		widget.Hint("f", "call back"), widget.Hint("e", "export"), widget.Hint("esc", "close"))
	c.Line(above.Row(0), d.presenter.Notice)
}

func (d *rosterDialog) table(page []standing) widget.Table {
	column := func(heading string, width int, cell func(standing) (string, screen.Style)) widget.Column {
		cells := widget.CellsOf(page, func(row standing) widget.Cell { return widget.TextCell(cell(row)) })
		return widget.Column{Heading: widget.Heading(heading), Cells: cells, Width: width, Stretches: width == 0, Gap: 1, Left: true}
	}
	name := column(" Name", 0, func(row standing) (string, screen.Style) {
		if row.number == d.rows[d.cursor].number {
			return "▸" + text.Printable(row.name), screen.Selected
		}
		return " " + text.Printable(row.name), screen.Plain
	})
	name.Gap = 0
	return widget.Table{
		name,
		column("State", 9, func(row standing) (string, screen.Style) { return row.state(), row.style() }),
		column("Lesson, step", 13, func(row standing) (string, screen.Style) {
			return fmt.Sprintf("%.10s %s", exerciseAt(row.scene.Lesson).lesson, row.step()), row.style()
		}),
		column("Solved", 6, func(row standing) (string, screen.Style) {
			if row.solved {
				return "✓ " + row.verdict(), screen.Good
			}
			return row.verdict(), screen.Warn
		}),
		column("Control", 0, func(row standing) (string, screen.Style) {
			control := row.scene.Control()
			return report.Value(control, row.scene.Scenario) + " " + control.Label, row.style()
		}),
		column("Value", 0, func(row standing) (string, screen.Style) {
			if !row.scene.Settled() {
				return "running…", screen.Dim
			}
			return row.watched().Reading(row.scene.Result) + " " + row.watched().Label(), row.style()
		}),
	}
}

// style dims a follower, whose values are the presenter's.
func (s standing) style() screen.Style {
	if s.following {
		return screen.Dim
	}
	return screen.Plain
}
