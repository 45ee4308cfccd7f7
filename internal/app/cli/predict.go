package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

func predictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict FILE",
		Short: "Estimate the paths in your own CSI, and predict it",
		Long: `Estimate the paths in a .npy, .npz or .mat file, and predict the channel at --csi-delay.
The output is complex128 [subcarrier, row, column], made by the first method from all the samples.
--rows and --cols give the panel's shape where one axis, a, holds all the antennas.
It also says how far ahead each method can be trusted, unless --trust=false.`,
		Example: `  mdmp predict h.npy --axes t,f,v,h --spacing 360kHz --interval 0.5ms -o next.npy
  mdmp predict h.mat --layout quadriga --rows 4 --cols 8 --holdout 8 --json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("predict takes one file of CSI: mdmp predict FILE --axes t,f,v,h")
			}
			return nil
		},
	}
	output := cmd.Flags().StringP("output", "o", "", "Write the prediction to this `file` (.npy, .npz or .mat).")
	print := addPrintFlags(cmd, true)
	flags := &scenarioFlags{cmd: cmd, preset: model.Presets()[0].Name, file: addFileFlags(cmd)}
	cmd.Flags().SortFlags = false
	addParamFlags(cmd, append([]string{"holdout", "csi-delay", "method", "rows", "cols", "L", "R", "K", "Q", "order", "drift"}, spacingParams...)...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.file.path = args[0]; args[0] == "" {
			return errors.New("the file's name is empty")
		}
		written := outputs{plot: print.plot, array: *output}
		if err := written.checkBeforeReading(args[0]); err != nil {
			return err
		}
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		whole, err := s.With(model.Setting{Name: "holdout", Value: "0"})
		if err == nil && *output != "" {
			err = method.Named(s.Methods()[0]).Reaches(whole.Grid(), s.CSIDelayMs()/1e3)
		}
		if err != nil {
			return err
		}
		defer limitMemory(predictMemoryBytes(flags.file.data.Tensor))()
		runner := model.NewRunner(runCacheBytes)
		if err := print.run(flags, runner, s); err != nil || *output == "" {
			return err
		}
		sample, err := runner.Predict(cmd.Context(), whole)
		if err == nil {
			err = flags.file.data.WritePrediction(cmd.Context(), *output, sample)
		}
		if err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s: the channel %s after the last sample.\n", text.Printable(*output), report.Value(report.Param("csi-delay"), s))
		}
		return failed(err)
	}
	return cmd
}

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
