package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

func genCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gen -o FILE",
		Short: "Write a scenario's CSI, with its grid and true paths",
		Long: `Write a scenario's CSI as H [time, subcarrier, row, column], with its grid and true paths.
A .npy holds only H, so the rest goes to NAME.grid.npz beside it.`,
		Example: "  mdmp gen --preset paper -o paper.mat\n  mdmp predict paper.mat",
		Args:    cobra.NoArgs,
	}
	output := cmd.Flags().StringP("output", "o", "", "The `file` to write (.npz, .mat or .npy).")
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		if *output == "" {
			return errors.New("gen needs a file to write, such as -o csi.npz")
		}
		files := outputs{array: *output, companion: csifile.Companion(*output)}
		if err := files.check(); err != nil {
			return err
		}
		h, paths, err := s.CSI(cmd.Context())
		if err == nil {
			err = csifile.WriteGenerated(cmd.Context(), *output, h, paths)
		}
		if err != nil {
			return failed(err)
		}
		written := *output
		if companion := csifile.Companion(*output); companion != "" {
			written += " and " + companion
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s. %s\n", text.Printable(written), report.Setup(s))
		return nil
	}
	return cmd
}
