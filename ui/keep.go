package ui

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

func (a *app) fileStem() string {
	return "mdmp-" + unsafeInName.ReplaceAllString(a.Scenario.Name, "-")
}

func (a *app) save() {
	scenario := a.Scenario
	if scenario.Recording() != nil {
		a.Say("A scenario file cannot hold CSI. Press c for the command that gives this screen.")
		return
	}
	const help = "Open it again with mdmp --preset FILE."
	a.askFile("Save scenario", a.fileStem()+".toml", help, func(path string, overwrite bool) error {
		return atomicfile.Write(context.WithoutCancel(a.Loop().Context), path, overwrite, func(w io.Writer) error {
			_, err := io.WriteString(w, scenario.TOML())
			return err
		})
	})
}

func (a *app) export() {
	charts := a.VisibleCharts()
	if len(charts) == 0 {
		a.Say("There is no chart to export yet.")
		return
	}
	if index := a.EnlargedIndex(charts); index >= 0 {
		charts = charts[index : index+1]
	} else if v, ok := a.Shown.(view.Appender); ok {
		charts = slices.Concat(charts, v.Appendix(a.Scene))
	}
	shown := a.Scenario
	if a.Result != nil {
		shown = a.Result.Scenario
	}
	words, _ := a.command()
	page := export.Page{
		Title:   report.Title(shown),
		Charts:  charts,
		Command: strings.Join(words, " "),
	}
	const help = "End the name in .png, .svg or .pdf, or in .csv for the data."
	usual := a.fileStem() + "-" + strings.ToLower(a.Shown.Name()) + ".png"
	a.askFile("Export charts", usual, help, func(path string, overwrite bool) error {
		return export.Write(context.WithoutCancel(a.Loop().Context), path, overwrite, page)
	})
}

// askFile is the one way in which the explorer reaches the file system.
func (a *app) askFile(label, usual, help string, write func(path string, overwrite bool) error) {
	if !a.config.Local {
		a.Say("Files cannot be written over SSH. Press c for a command that gives this result on your own machine.")
		return
	}
	p := widget.NewPrompt(label, help, func(path string) {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		a.writeFile(path, false, write)
	})
	p.Fallback = usual
	a.Open(p)
}

// writeFile writes in the background, and asks before it overwrites.
func (a *app) writeFile(path string, overwrite bool, write func(string, bool) error) {
	a.Say("Writing " + text.Printable(path) + "…")
	a.writing++
	a.Loop().Later(func() tea.Msg {
		_, err := work.Safely(func() (struct{}, error) { return struct{}{}, write(path, overwrite) })
		return job.Event(func() {
			a.writing--
			switch {
			case errors.Is(err, fs.ErrExist):
				a.Open(&widget.Confirm{
					Question: text.Printable(path) + " exists. Overwrite it?",
					Yes:      "overwrite",
					No:       "keep the old file",
					OnYes:    func() { a.writeFile(path, true, write) },
					OnNo:     func() { a.Say("Nothing was written.") },
				})
			case err != nil:
				a.Fail(err)
			default:
				a.Say("Wrote " + text.Printable(path) + ".")
			}
		})
	})
}

// withInputs returns a context in which no file that the explorer starts from is overwritten.
func (c Config) withInputs(ctx context.Context) context.Context {
	ctx = inputfile.Track(ctx)
	_, pathFile, _ := c.Scenario.Changes(model.Default())
	inputfile.Record(ctx, pathFile)
	inputfile.Record(ctx, c.ScenarioFile)
	if r := c.Scenario.Recording(); r != nil {
		inputfile.Record(ctx, r.File)
	}
	return ctx
}
