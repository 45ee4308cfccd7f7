package cli

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/experiment/windows"
	"github.com/mdmp-explorer/mdmp/internal/file/csifile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// predictFlags are the flags of predict.
type predictFlags struct {
	*scenarioFlags
	stepFlags
	print      *printFlags
	output     string
	sharePaths bool
	// windows has a Count of 0 unless many windows are to be scored.
	windows   windows.Plan
	overreach overreach
}

func predictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict FILE",
		Short: "Estimate the paths in your own CSI, and predict it",
		Long: `Estimate the paths in a file of CSI, and predict the channel at --csi-delay.
The file may be ` + readableFormats + `.
The output is complex128 [subcarrier, row, column], made by the first method from all the samples.
With --steps it is [step, subcarrier, row, column].
With --all it holds every polarisation and receive antenna, in the input's own axes and order.
--rows and --cols give the panel's shape where one axis, a, holds all the antennas.
It also says how far ahead each method can be trusted, unless --trust=false.`,
		Example: `  mdmp predict h.npy --axes t,f,v,h --spacing 360kHz --interval 0.5ms -o next.npy
  mdmp predict h.mat --layout quadriga --rows 4 --cols 8 --holdout 8 --json
  mdmp predict long.npy --axes t,f,v,h --windows 20 --history 40 --holdout 4 --method auto,pad
  mdmp predict h.mat --layout quadriga --rows 4 --cols 4 --all -o next.mat
  mdmp predict past.npy --axes r,t,f,v,h --all --truth future.npy --method mdmp,pad`,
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
	flags.BoolVar(&f.sharePaths, "share-paths", false,
		"With --all, take the links as ports of one channel: the same paths, with gains of their own.")
	f.addStepFlags()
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
	if err := cmp.Or(f.checkStepFlags(), f.checkWindowFlags(), f.checkSharing(), f.print.check()); err != nil {
		return err
	}
	f.file.path = path
	inputfile.Record(f.cmd.Context(), f.truth)
	written := outputs{plot: f.print.plot, array: f.output}
	if err := written.checkBeforeReading(f.cmd.Context(), path); err != nil {
		return err
	}
	s, err := f.scenario()
	if err != nil {
		return err
	}
	noteUnused(f.cmd, string(param.Method), s.Methods()...)
	if err := f.readTruth(s); err != nil {
		return err
	}
	data := f.file.data
	if f.future != nil {
		s, err = f.linkScenario(s, slices.IndexFunc(data.Links, func(link csifile.Link) bool { return !link.IsEmpty() }))
	}
	if err != nil {
		return err
	}
	if err := f.checkOutput(s); err != nil {
		return err
	}
	samples := s.Grid().Samples + s.Holdout()
	if f.output != "" {
		samples += f.steps
	}
	defer limitMemory(predictMemoryBytes(len(data.Links) * samples * s.Grid().SampleSize()))()
	if f.windows.Count > 0 {
		return f.scoreWindows(s)
	}
	if f.file.options.All {
		return f.predictAll(s)
	}
	return f.predictOne(s)
}

func (f *predictFlags) predictOne(s model.Scenario) error {
	ctx := f.cmd.Context()
	runner := model.NewRunner(runCacheBytes)
	if err := f.print.run(f.scenarioFlags, runner, s); err != nil {
		return err
	}
	if f.future != nil && !f.print.asJSON {
		result, err := runner.Run(ctx, s) // from the runner's memory
		if err != nil {
			return failed(err)
		}
		report.WriteSteps(f.cmd.OutOrStdout(), overall.Of([]overall.Part{overall.PartOf(result)}))
	}
	if f.output == "" {
		return nil
	}
	samples, err := f.prediction(ctx, runner, s)
	if err != nil {
		return err
	}
	write := f.file.data.WritePrediction
	if f.steps > 0 {
		write = f.file.data.WriteSteps
	}
	if err := write(ctx, f.output, samples); err != nil {
		return failed(err)
	}
	f.sayWritten(s, "")
	return nil
}
