package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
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
	steps := cmd.Flags().Int("steps", 0, "Add the next `N` samples, without noise, as H_future.")
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		return generateFile(cmd, s, *output, *steps)
	}
	return cmd
}

func generateFile(cmd *cobra.Command, s model.Scenario, output string, steps int) error {
	if output == "" {
		return errors.New("gen needs a file to write, such as -o csi.npz")
	}
	if most := csi.MaxEntries / s.Grid().SampleSize(); steps < 0 || steps > most {
		return fmt.Errorf("--steps is %d, but must be from 0 to %d", steps, most)
	}
	files := outputs{array: output, companion: csifile.Companion(output)}
	if err := files.check(cmd.Context()); err != nil {
		return err
	}
	warnOfInput(cmd, s)
	made, err := generated(cmd.Context(), s, steps)
	if err != nil {
		return failed(err)
	}
	if err := csifile.WriteGenerated(cmd.Context(), output, made); err != nil {
		return failed(err)
	}
	written := output
	if files.companion != "" {
		written += " and " + files.companion
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s. %s\n", text.Printable(written), report.Setup(s))

	aliased := 0
	for i, departure := range made.Departures {
		if departure.IsAliased(s.Grid(), made.Paths[i]) {
			aliased++
		}
	}
	if aliased > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "The panel sees %d of %s at aliased angles. path_aliased marks them, and "+
			"path_true_eod_deg and path_true_aod_deg hold their own.\n", aliased, report.Count(len(made.Paths), "path"))
	}
	return nil
}

// generated draws a scenario's CSI, and that many samples of its future.
func generated(ctx context.Context, s model.Scenario, steps int) (made csifile.Generated, err error) {
	generator, _ := s.Generator() // gen takes no recording
	link := generator.Source()
	g := link.Grid
	if err := memory.Check("H_future", linalg.ComplexBytes*int64(steps*g.SampleSize())); err != nil {
		return made, err
	}
	made.Future = make([]complex128, steps*g.SampleSize())
	for step := range steps {
		link.Actual(ctx, made.Future[step*g.SampleSize():][:g.SampleSize()], source.Instant{DelayMs: float64(step+1) * g.IntervalS * 1e3})
	}
	if link.IsSumOfPaths() { // CSI that is miscalibrated or aligned comes without its paths and noise
		made.Paths = link.Paths
		made.Noise = &csifile.Noise{Power: link.NoisePower(ctx), SNRDB: link.Noise.SNRDB}
		for _, ray := range link.Rays {
			made.Departures = append(made.Departures, csifile.Departure{EODDeg: ray.EODDeg, AODDeg: ray.AODDeg})
		}
	}
	made.Tensor, err = link.History(ctx)
	return made, err
}
