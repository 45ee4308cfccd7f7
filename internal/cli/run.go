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
	print, flags := addPrintFlags(cmd), addScenarioFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		return print.run(flags, model.NewRunner(0), s)
	}
	return cmd
}

// printFlags say how to put out one result.
type printFlags struct {
	asJSON bool
	plot   string
}

func addPrintFlags(cmd *cobra.Command) *printFlags {
	p := &printFlags{}
	cmd.Flags().BoolVar(&p.asJSON, "json", false, "Print JSON.")
	cmd.Flags().StringVar(&p.plot, "plot", "", "Also write the charts to this `file` (.png, .svg, or .csv for their data).")
	return p
}

func (p *printFlags) run(flags *scenarioFlags, runner *model.Runner, s model.Scenario) error {
	if p.plot != "" {
		if err := flags.checkPlot(p.plot); err != nil {
			return err
		}
	}
	run, out := runner.Score, flags.cmd.OutOrStdout()
	if p.plot != "" || s.Recording() != nil {
		run = runner.Run
	}
	result, err := run(flags.cmd.Context(), s)
	if err != nil {
		return failed(err)
	}
	if !p.asJSON {
		err = report.WriteTable(out, result)
	} else if flags.file != nil {
		err = report.WriteJSON(out, result, flags.file.data.Reading...)
	} else {
		err = report.WriteJSON(out, result)
	}
	if err != nil || p.plot == "" {
		return failed(err)
	}
	return failed(export.Write(p.plot, true, report.Setup(s), report.Overview(result, nil)))
}
