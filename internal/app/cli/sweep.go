package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

func sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep --vary NAME=FROM:TO:STEP",
		Short: "Run a scenario over ranges of its parameters, as CSV or JSON Lines",
		Long: `Run a scenario over ranges of its parameters. There is a row for each cell, trial and method.
Rows come in a fixed order as they finish, so ctrl+c keeps what is done.`,
		Example: `  mdmp sweep --vary K=20:260:20 --trials 5 --plot k.png > k.csv
  mdmp sweep --vary L=2:8 --vary snr=0,10,20,inf --jsonl
  mdmp sweep --vary speed=30:300:30 --trials 100 --shard 3/8`,
		Args: cobra.NoArgs,
	}
	vary := cmd.Flags().StringArray("vary", nil, "`NAME=FROM:TO:STEP` or NAME=a,b,c. Repeat it for every combination.")
	trials := cmd.Flags().Int("trials", 1, "Seeds per cell, counting up from --seed.")
	shard := cmd.Flags().String("shard", "1/1", "Make only share `i/n` of the runs, with i from 1.")
	plot := addPlotFlags(cmd)
	var asJSON bool
	cmd.Flags().BoolVar(&asJSON, "jsonl", false, "Print JSON Lines.")
	cmd.Flags().BoolVar(&asJSON, "json", false, "The same as --jsonl.")
	addExternalFlags(cmd)
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		plan, err := sweepPlan(flags, *vary, *trials, *shard)
		if err != nil {
			return err
		}
		return runSweep(flags, plan, asJSON, plot)
	}
	return cmd
}

func sweepPlan(flags *scenarioFlags, vary []string, trials int, shard string) (plan sweep.Plan, err error) {
	if len(vary) == 0 {
		return plan, errors.New("there is nothing to sweep; add a flag such as --vary K=20:260:20")
	}
	plan = sweep.Plan{Trials: trials, WithTheory: true, Fixed: givenSettings(flags.cmd)}
	index, count, _ := strings.Cut(shard, "/")
	var indexErr, countErr error
	plan.Shard, indexErr = strconv.Atoi(index)
	plan.Shards, countErr = strconv.Atoi(count)
	if indexErr != nil || countErr != nil {
		return plan, fmt.Errorf("--shard is %.40q, but must be i/n with i from 1 to n", shard)
	}
	for _, written := range vary {
		axis, err := sweep.ParseAxis(written)
		if err != nil {
			return plan, err
		}
		plan.Axes = append(plan.Axes, axis)
		if !slices.ContainsFunc(plan.Fixed, editsPath) { // before an edit, a setting decides which path that is
			plan.Fixed = slices.DeleteFunc(plan.Fixed, func(s model.Setting) bool { return s.Name == axis.Param.Name })
		}
	}
	plan.Base, err = flags.base()
	if err != nil {
		return plan, err
	}
	warnOfInput(flags.cmd, plan.Base)
	if err := plan.Validate(); err != nil {
		return plan, err
	}
	return plan, plan.CheckFixed()
}

func editsPath(s model.Setting) bool {
	_, _, isPath := param.ID(s.Name).Path()
	return isPath
}

func runSweep(flags *scenarioFlags, plan sweep.Plan, asJSON bool, plot *plotFlags) (err error) {
	cmd := flags.cmd
	if err := plot.check(); err != nil {
		return err
	}
	var survey *sweep.Survey
	if plot.plot != "" {
		survey, err = sweep.NewSurvey(plan)
		if err != nil {
			return err
		}
		if _, err := plot.pick(sweepreport.Choices(survey)); err != nil {
			return err
		}
	}
	out := cmd.OutOrStdout()
	write := sweepreport.WriteJSONLines
	if !asJSON {
		write = sweepreport.WriteCSV
		if err := sweepreport.WriteHeader(out, plan); err != nil {
			return failed(err)
		}
	}
	bar := newProgressBar(cmd.ErrOrStderr())
	done := 0
	bar.show(0, plan.Runs())
	err = plan.Stream(cmd.Context(), func(r sweep.Run) error {
		if survey != nil {
			survey.Add(r)
		}
		bar.clear()
		done++
		defer bar.show(done, plan.Runs())
		return write(out, plan, r)
	})
	bar.clear()
	if survey != nil && done > 0 {
		charts, _ := plot.pick(sweepreport.Choices(survey)) // the name was checked before the runs
		if plot.chart == "" {
			charts = sweepreport.Charts(survey)
		}
		ctx := context.WithoutCancel(cmd.Context()) // ctrl+c keeps the chart of what is done
		err = errors.Join(err, plot.write(ctx, sweepreport.Title(survey), charts))
	}
	return failed(err)
}
