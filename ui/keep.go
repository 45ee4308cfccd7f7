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
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

func (s *session) fileStem() string {
	return "mdmp-" + unsafeInName.ReplaceAllString(s.scenario.Name, "-")
}

func (s *session) save() {
	scenario := s.scenario
	if scenario.Recording() != nil {
		s.say("A scenario file cannot hold CSI. Press c for the command that gives this screen.")
		return
	}
	const help = "Open it again with mdmp --preset FILE."
	s.askFile("Save scenario", s.fileStem()+".toml", help, func(path string, overwrite bool) error {
		return atomicfile.Write(context.WithoutCancel(s.ctx), path, overwrite, func(w io.Writer) error {
			_, err := io.WriteString(w, scenario.TOML())
			return err
		})
	})
}

func (s *session) export() {
	charts := s.visibleCharts()
	if len(charts) == 0 {
		s.say("There is no chart to export yet.")
		return
	}
	if index := s.enlargedIndex(charts); index >= 0 {
		charts = charts[index : index+1]
	} else if showsPaths := charts[0].Name == "angles"; showsPaths && s.result != nil {
		charts = slices.Concat(charts, report.AccuracyCharts(s.result))
	}
	shown := s.scenario
	if s.result != nil {
		shown = s.result.Scenario
	}
	const help = "End the name in .png or .svg, or in .csv for the data."
	usual := s.fileStem() + "-" + strings.ToLower(s.shown.name()) + ".png"
	s.askFile("Export charts", usual, help, func(path string, overwrite bool) error {
		return export.Write(context.WithoutCancel(s.ctx), path, overwrite, report.Setup(shown), charts)
	})
}

// askFile is the one way in which the explorer reaches the file system.
func (s *session) askFile(label, usual, help string, write func(path string, overwrite bool) error) {
	if !s.config.Local {
		s.say("Files cannot be written over SSH. Press c for a command that gives this result on your own machine.")
		return
	}
	p := newPrompt(label, help, func(path string) {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		s.writeFile(path, false, write)
	})
	p.fallback = usual
	s.open(p)
}

// writeFile writes in the background, and asks before it overwrites.
func (s *session) writeFile(path string, overwrite bool, write func(string, bool) error) {
	s.say("Writing " + text.Printable(path) + "…")
	s.writing++
	s.later(func() tea.Msg {
		_, err := work.Safely(func() (struct{}, error) { return struct{}{}, write(path, overwrite) })
		return event(func() {
			s.writing--
			switch {
			case errors.Is(err, fs.ErrExist):
				s.open(&confirm{
					question:  text.Printable(path) + " exists. Overwrite it?",
					yes:       "overwrite",
					no:        "keep the old file",
					onYes:     func() { s.writeFile(path, true, write) },
					otherwise: "Nothing was written.",
				})
			case err != nil:
				s.fail(err)
			default:
				s.say("Wrote " + text.Printable(path) + ".")
			}
		})
	})
}

// commandDialog shows the command line with no frame beside it and the mouse let go, so that it can be copied.
type commandDialog struct{ words []string }

func (s *session) showCommand() {
	words, err := report.Command(s.scenario, s.config.origins()...)
	if s.scenario.Recording() != nil {
		words = report.RecordingCommand(s.scenario, s.config.Reading)
	} else if err != nil {
		s.fail(err)
		return
	}
	if !s.config.Local {
		words = report.WithoutFolders(words)
	}
	s.open(commandDialog{words})
	s.later(tea.DisableMouse)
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

// origins returns the scenario files that a command may start from.
func (c Config) origins() []report.Origin {
	if c.ScenarioFile == "" || !c.Local {
		return nil
	}
	if s, err := model.Load(c.ScenarioFile); err == nil {
		return []report.Origin{{Name: c.ScenarioFile, Scenario: s}}
	}
	return nil
}

func (commandDialog) press(s *session, _ tea.KeyMsg) {
	s.closeDialog()
	s.later(tea.EnableMouseCellMotion)
}

func (d commandDialog) draw(s *session, c *canvas, body, footer screen.Rect) {
	lines := []string{d.words[0]}
	for _, word := range d.words[1:] {
		if last := len(lines) - 1; screen.Width(lines[last]+word)+3 <= body.W {
			lines[last] += " " + word
		} else {
			lines[last] += ` \`
			lines = append(lines, "  "+word)
		}
	}
	area := body.Centred(body.W, len(lines)+4)
	c.Fill(area, 0, screen.Plain)
	c.Rule(area.Row(0), screen.TopEdge, "The command for this screen", screen.Accent)
	c.Rule(area.Row(area.H-1), screen.BottomEdge, "", screen.Accent)
	for i, line := range lines {
		c.Text(area.Row(2+i), line, screen.Plain)
	}
	table := "With `mdmp run` in place of `mdmp`, it prints a table."
	if s.scenario.Recording() != nil {
		table = "`mdmp predict FILE` prints a table."
	}
	c.Text(footer.Row(0), "Select it to copy it. "+table, screen.Dim)
	c.dialogKeys(footer, hint("any key", "closes"))
}
