package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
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
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		config, err := flags.config()
		if err != nil {
			return err
		}
		config.ASCII = flags.look.asciiHere(cmd)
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
	addExternalFlags(cmd)
	f.look = addLookFlags(cmd)
	f.scenarioFlags = addScenarioFlags(cmd)
	f.allowCSI()
	return f
}

func (f *explorerFlags) config() (ui.Config, error) {
	config := ui.Config{ScenarioFile: f.preset, Theme: f.look.theme, ASCII: f.look.ascii}
	var err error
	config.Scenario, err = f.scenarioWithHoldout()
	if err != nil {
		return config, err
	}
	config.Reading = f.file.given()
	if f.lesson == "" {
		return config, nil
	}
	l, builtIn, err := lesson.Load(f.lesson)
	config.Lesson = l.Name
	if !builtIn {
		inputfile.Record(f.cmd.Context(), f.lesson)
		config.Lessons = []lesson.Lesson{l}
	}
	return config, err
}

// scenarioWithHoldout holds out a quarter of a recording's samples, so that there is an error to chart.
func (f *explorerFlags) scenarioWithHoldout() (model.Scenario, error) {
	const mostHeld = 16
	s, err := f.scenario()
	if err != nil || !s.Has(param.Holdout) || f.cmd.Flags().Changed(string(param.Holdout)) {
		return s, err
	}
	held := min(mostHeld, s.Grid().Samples/4)
	return s.With(model.ParamOf(param.Holdout).Setting(float64(held)))
}

func explore(cmd *cobra.Command, config ui.Config) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	config.Local = true
	config.Renderer = screen.NewRenderer(cmd.OutOrStdout())
	app, err := ui.New(ctx, config)
	if err != nil {
		return err
	}
	out, ok := interactiveTerminal(cmd.OutOrStdout())
	if !ok {
		return errors.New("the explorer needs a terminal; use `mdmp run` for a table, or `mdmp run --json`")
	}
	return failed(runFullScreen(ctx, app, out))
}
