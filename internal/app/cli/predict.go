package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/windows"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// predictFlags are the flags of predict.
type predictFlags struct {
	*scenarioFlags
	print  *printFlags
	output string
	// windows has a Count of 0 unless many windows are to be scored.
	windows windows.Plan
}

func predictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict FILE",
		Short: "Estimate the paths in your own CSI, and predict it",
		Long: `Estimate the paths in a file of CSI, and predict the channel at --csi-delay.
The file may be ` + readableFormats + `.
The output is complex128 [subcarrier, row, column], made by the first method from all the samples.
With --all it holds every polarisation and receive antenna, in the input's own axes and order.
--rows and --cols give the panel's shape where one axis, a, holds all the antennas.
It also says how far ahead each method can be trusted, unless --trust=false.`,
		Example: `  mdmp predict h.npy --axes t,f,v,h --spacing 360kHz --interval 0.5ms -o next.npy
  mdmp predict h.mat --layout quadriga --rows 4 --cols 8 --holdout 8 --json
  mdmp predict long.npy --axes t,f,v,h --windows 20 --history 40 --holdout 4 --method auto,pad
  mdmp predict h.mat --layout quadriga --rows 4 --cols 4 --all -o next.mat`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("predict takes one file of CSI: mdmp predict FILE --axes t,f,v,h")
			}
			return nil
		},
	}
	f := addPredictFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return f.run(args[0]) }
	return cmd
}

func addPredictFlags(cmd *cobra.Command) *predictFlags {
	f := &predictFlags{}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "Write the prediction to this `file` (.npy, .npz or .mat).")
	f.print = addPrintFlags(cmd, true)
	f.scenarioFlags = &scenarioFlags{cmd: cmd, preset: model.Presets()[0].Name, file: addFileFlags(cmd)}
	flags.BoolVar(&f.file.options.All, "all", false,
		"Predict every polarisation, user and receive antenna, and write them in the input's own axes and order.")
	f.addWindowFlags()
	addExternalFlags(cmd)
	addParamFlags(cmd, param.Holdout, param.CSIDelay, param.Method, param.Align)
	addParamFlags(cmd, method.Tunings()...)
	addParamFlags(cmd, gridParams...)
	return f
}

func (f *predictFlags) run(path string) error {
	if path == "" {
		return errors.New("the file's name is empty")
	}
	if f.file.options.All && f.print.plot != "" {
		return errors.New("--plot draws one link, so it cannot go with --all")
	}
	if err := f.checkWindowFlags(); err != nil {
		return err
	}
	f.file.path = path
	written := outputs{plot: f.print.plot, array: f.output}
	if err := written.checkBeforeReading(f.cmd.Context(), path); err != nil {
		return err
	}
	s, err := f.scenario()
	if err != nil {
		return err
	}
	noteUnused(f.cmd, string(param.Method), s.Methods()...)
	if err := f.checkReach(s); err != nil {
		return err
	}
	data := f.file.data
	defer limitMemory(predictMemoryBytes(len(data.Links) * len(data.Tensor.Data)))()
	if f.windows.Count > 0 {
		return f.scoreWindows(s)
	}
	if f.file.options.All {
		return f.predictAll(s)
	}
	return f.predictOne(s)
}

// checkReach refuses, before the work, an output at a CSI delay that the first method cannot predict.
func (f *predictFlags) checkReach(s model.Scenario) error {
	whole, err := withoutHoldout(s)
	if err != nil || f.output == "" {
		return err
	}
	return s.Method().Reaches(whole.Grid(), s.CSIDelayMs()/1e3)
}

func withoutHoldout(s model.Scenario) (model.Scenario, error) {
	return s.With(model.ParamOf(param.Holdout).Setting(0))
}

func (f *predictFlags) predictOne(s model.Scenario) error {
	runner := model.NewRunner(runCacheBytes)
	if err := f.print.run(f.scenarioFlags, runner, s); err != nil || f.output == "" {
		return err
	}
	sample, err := f.nextSample(runner, s)
	if err != nil {
		return err
	}
	if err := f.file.data.WritePrediction(f.cmd.Context(), f.output, sample); err != nil {
		return failed(err)
	}
	f.sayWritten(s, "")
	return nil
}

// nextSample predicts from all the samples, held out or not.
func (f *predictFlags) nextSample(runner *model.Runner, s model.Scenario) ([]complex128, error) {
	whole, err := withoutHoldout(s)
	if err != nil {
		return nil, err
	}
	sample, err := runner.Predict(f.cmd.Context(), whole)
	return sample, failed(err)
}

func (f *predictFlags) sayWritten(s model.Scenario, detail string) {
	delay := report.Value(model.ParamOf(param.CSIDelay), s)
	fmt.Fprintf(f.cmd.ErrOrStderr(), "Wrote %s: the channel %s after the last sample%s.\n",
		text.Printable(f.output), delay, detail)
}
