package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/model"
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
		return generateFile(cmd, s, *output)
	}
	return cmd
}

func generateFile(cmd *cobra.Command, s model.Scenario, output string) error {
	if output == "" {
		return errors.New("gen needs a file to write, such as -o csi.npz")
	}
	files := outputs{array: output, companion: csifile.Companion(output)}
	if err := files.check(cmd.Context()); err != nil {
		return err
	}
	warnOfInput(cmd, s)
	h, paths, err := s.CSI(cmd.Context())
	if err != nil {
		return failed(err)
	}
	var departures []csifile.Departure
	if len(paths) > 0 { // CSI that is miscalibrated or aligned comes without paths
		departures = departuresOf(s)
	}
	if err := csifile.WriteGenerated(cmd.Context(), output, h, paths, departures...); err != nil {
		return failed(err)
	}
	written := output
	if files.companion != "" {
		written += " and " + files.companion
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s. %s\n", text.Printable(written), report.Setup(s))

	aliased := 0
	for i, departure := range departures {
		if departure.IsAliased(h.Grid, paths[i]) {
			aliased++
		}
	}
	if aliased > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "The panel sees %d of %s at aliased angles. path_aliased marks them, and "+
			"path_true_eod_deg and path_true_aod_deg hold their own.\n", aliased, report.Count(len(paths), "path"))
	}
	return nil
}

// departuresOf is in the order of the scenario's paths, strongest first.
func departuresOf(s model.Scenario) (departures []csifile.Departure) {
	byPower := func(a, b channelgen.Ray) int { return cmp.Compare(b.PowerDB, a.PowerDB) }
	for _, ray := range slices.SortedStableFunc(slices.Values(s.Rays()), byPower) {
		departures = append(departures, csifile.Departure{EODDeg: ray.EODDeg, AODDeg: ray.AODDeg})
	}
	return departures
}
