package cli

import (
	"io"

	"github.com/spf13/cobra"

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
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		result, err := model.NewRunner(0).Score(cmd.Context(), s)
		if err != nil {
			return failed(err)
		}
		return writeResult(cmd.OutOrStdout(), result, *asJSON)
	}
	return cmd
}

func writeResult(w io.Writer, r *model.Result, asJSON bool) error {
	if asJSON {
		return failed(report.WriteJSON(w, r))
	}
	return failed(report.WriteTable(w, r))
}
