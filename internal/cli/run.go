package cli

import (
	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/export"
	"github.com/mdmp-explorer/mdmp/internal/report"
	"github.com/mdmp-explorer/mdmp/model"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run one scenario and print a table or JSON",
		Example: `  mdmp run --preset paper
  mdmp run --rows 4 --snr inf --csi-delay 7.3ms --json
  mdmp run --path-file rays.csv --speed 60`,
		Args: cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "Print JSON.")
	plot := cmd.Flags().String("plot", "", "Also write the charts to this `file` (.png, .svg, or .csv for their data).")
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		return runScenario(cmd, s, *asJSON, *plot)
	}
	return cmd
}

func runScenario(cmd *cobra.Command, s model.Scenario, asJSON bool, plot string) error {
	run, write := model.NewRunner(0).Score, report.WriteTable
	if asJSON {
		write = report.WriteJSON
	}
	if plot != "" {
		if err := checkPlot(plot); err != nil {
			return err
		}
		run = model.Run
	}
	result, err := run(cmd.Context(), s)
	if err != nil {
		return failed(err)
	}
	if err := write(cmd.OutOrStdout(), result); err != nil || plot == "" {
		return failed(err)
	}
	return failed(export.Write(plot, true, report.Setup(s), report.Overview(result, nil)))
}
