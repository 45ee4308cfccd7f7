package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
)

func smallestPanelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bound",
		Short: "Print the smallest panel for P paths: Proposition 1, and the exact size",
		Long: `Print the fewest antennas that the paper's Proposition 1 allows, and the smallest panel and pencil
sizes that an integer search finds. Both depend on --paths, --rows, --samples and --subcarriers, and
the paper's also on -R and -Q.`,
		Example: `  mdmp bound --paths 180
  mdmp bound --paths 24 --rows 4 --samples 8 --json`,
		Args: cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "Print JSON.")
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		q := report.PanelQuestion(s, len(s.Rays()))
		switch {
		case q.Paths == 0:
			return errors.New("paths = 0, but the smallest panel needs at least one path")
		case *asJSON:
			return failed(report.WriteSmallestPanelJSON(cmd.OutOrStdout(), q))
		}
		return failed(report.WriteSmallestPanel(cmd.OutOrStdout(), q))
	}
	return cmd
}
