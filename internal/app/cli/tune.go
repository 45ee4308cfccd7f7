package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/tunereport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/tune"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

func tuneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tune",
		Short: "Choose L, R, K and Q: the least error at each cost",
		Long: `Search all four pencil sizes for the least expected error, and list the least that each cost can buy.
The search uses the first-order theory where that holds, and otherwise runs the estimator.`,
		Example: `  mdmp tune
  mdmp tune --rows 4 --cols 16 --max-flops 1e9
  mdmp tune --goal delay --json
  mdmp tune --csi h.npz --holdout 8`,
		Args: cobra.NoArgs,
	}
	var goalNames []string
	for _, goal := range tune.Goals {
		goalNames = append(goalNames, goal.Name)
	}
	goalName := cmd.Flags().String("goal", goalNames[0], "The `error` to make least: "+strings.Join(goalNames, ", ")+".")
	maxFlops := cmd.Flags().Float64("max-flops", 0, "Leave out pencils whose dense SVDs would take more `flops` than this.")
	asJSON := cmd.Flags().Bool("json", false, "Print JSON.")
	flags := addScenarioFlags(cmd)
	flags.allowCSI()
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		goal := slices.Index(goalNames, strings.ToLower(*goalName))
		if goal < 0 {
			return fmt.Errorf("--goal is %.40q, but must be one of %s", *goalName, strings.Join(goalNames, ", "))
		}
		if cmd.Flags().Changed("max-flops") && !(*maxFlops > 0) {
			return fmt.Errorf("--max-flops is %g, but must be above 0", *maxFlops)
		}
		s, err := flags.scenario()
		if err != nil {
			return err
		}
		if !slices.Contains(s.Methods(), method.MDMP) {
			return errors.New("tune chooses MDMP's sizes; leave out --method")
		}
		return runTune(cmd, tune.Request{Scenario: s, Goal: tune.Goals[goal], MaxFlops: *maxFlops}, *asJSON)
	}
	return cmd
}

func runTune(cmd *cobra.Command, request tune.Request, asJSON bool) error {
	bar := newProgressBar(cmd.ErrOrStderr())
	var said sync.Once
	answer, err := request.Answer(cmd.Context(), model.NewRunner(runCacheBytes), func(a *tune.Answer) {
		if a.NoTheory != "" {
			said.Do(func() { fmt.Fprintln(cmd.ErrOrStderr(), a.NoTheory, "Searching by running the estimator.") })
			bar.show(a.Tried, a.Budget)
		}
	})
	bar.clear()
	if err != nil {
		return failed(err)
	}
	if asJSON {
		return failed(tunereport.WriteJSON(cmd.OutOrStdout(), answer))
	}
	return failed(tunereport.WriteTable(cmd.OutOrStdout(), answer))
}
