package cli

import (
	"context"
	"errors"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/ui"
)

func exploreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "mdmp",
		Short: "Explore the multi-dimensional matrix pencil (MDMP) channel predictor",
		Long: `Explore the multi-dimensional matrix pencil (MDMP) channel predictor for massive MIMO.
With no command, mdmp opens the explorer; press ? there for its keys.
Quantities take units, as in 3.5GHz, 360kHz or 0.5ms.`,
		Example: `  mdmp                                    open the explorer
  mdmp --preset paper --speed 60          start from the paper's channel
  mdmp --csi h.npy --axes t,f,v,h         explore your own CSI
  mdmp run --snr 10 -K 20 --json          one scenario, for a script
  mdmp sweep --vary K=20:260:20           a trade-off, as CSV
  mdmp check                              is the estimator sound?`,
	}
	flags := addExplorerFlags(cmd)
	flags.allowCSI()
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		config, err := flags.config()
		if err != nil {
			return err
		}
		if s := config.Scenario; s.Recording() != nil && !cmd.Flags().Changed("holdout") {
			const mostHeld = 16 // a quarter of the samples, so that there is an error to chart
			if config.Scenario, err = s.With(report.Param("holdout").Setting(float64(min(mostHeld, s.Grid().Samples/4)))); err != nil {
				return err
			}
		}
		config.Reading = flags.file.given()
		return explore(cmd, config)
	}
	return cmd
}

// explorerFlags say where an explorer starts and how it looks.
type explorerFlags struct {
	*scenarioFlags
	look   *lookFlags
	lesson string
}

func addExplorerFlags(cmd *cobra.Command) *explorerFlags {
	f := &explorerFlags{}
	cmd.Flags().StringVar(&f.lesson, "lesson", "", "Start in this `lesson`, by name or as a TOML file.")
	f.look, f.scenarioFlags = addLookFlags(cmd), addScenarioFlags(cmd)
	return f
}

func (f *explorerFlags) config() (config ui.Config, err error) {
	config = ui.Config{ScenarioFile: f.preset, Theme: f.look.theme, ASCII: f.look.ascii}
	if config.Scenario, err = f.scenario(); err != nil || f.lesson == "" {
		return config, err
	}
	l, builtIn, err := lesson.Load(f.lesson)
	if config.Lesson = l.Name; !builtIn {
		config.Lessons = []lesson.Lesson{l}
	}
	return config, err
}

func explore(cmd *cobra.Command, config ui.Config) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	config.Local, config.Renderer = true, lipgloss.NewRenderer(cmd.OutOrStdout())
	app, err := ui.New(ctx, config)
	if err != nil {
		return err
	}
	out, ok := terminal(cmd.OutOrStdout())
	if !ok || !term.IsTerminal(os.Stdin.Fd()) || os.Getenv("TERM") == "dumb" {
		return errors.New("the explorer needs a terminal; use `mdmp run` for a table, or `mdmp run --json`")
	}
	program := tea.NewProgram(app, tea.WithOutput(out), tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithoutSignalHandler())
	defer context.AfterFunc(ctx, program.Quit)()
	_, err = program.Run()
	return failed(err)
}
