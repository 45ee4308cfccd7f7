package screen

import (
	"github.com/charmbracelet/bubbles/progress"
	"github.com/muesli/termenv"
)

// Progress fills a row with a bar and a percentage, for a share from 0 to 1.
func (c *Canvas) Progress(row Rect, share float64) {
	bar := progress.New(
		progress.WithWidth(row.W-2),
		progress.WithColorProfile(termenv.ANSI256),
		progress.WithFillCharacters('━', '┈'),
		progress.WithSolidFill(lookCode(Accent)),
	)
	bar.EmptyColor = lookCode(Frame)
	bar.PercentageStyle = Look(Dim)
	c.Paste(row, " "+bar.ViewAs(share)+" ")
}
