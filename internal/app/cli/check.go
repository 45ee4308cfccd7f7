package cli

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/experiment/check"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Sanity-check the estimator; exit 1 if a check fails",
		Long: `Sanity-check the estimator on channels whose answer is known; exit 1 if a check fails.
With a scenario or --max-nmse, also check that scenario's prediction error.`,
		Example: "  mdmp check\n  mdmp check --preset mine.toml --max-nmse -25 --trials 9",
		Args:    cobra.NoArgs,
	}
	maxNMSE := cmd.Flags().Float64("max-nmse", stats.UsefulDB,
		"The highest error, in `dB`, that the scenario may have.")
	trials := cmd.Flags().Int("trials", 1, "Judge the scenario by its median over this many seeds.")
	addExternalFlags(cmd)
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const mostTrials = 100_000
		checks := check.All()
		if cmd.Flags().NFlag() > 0 {
			s, err := flags.scenario()
			switch {
			case err != nil:
				return err
			case math.IsNaN(*maxNMSE) || math.IsInf(*maxNMSE, 0):
				return fmt.Errorf("--max-nmse is %g, but must be a finite number of dB", *maxNMSE)
			case *trials < 1 || *trials > mostTrials:
				return fmt.Errorf("--trials is %d, but must be from 1 to %d", *trials, mostTrials)
			}
			warnOfInput(cmd, s)
			checks = append(checks, check.Scenario(s, *trials, *maxNMSE))
		}
		return failed(runChecks(cmd.Context(), cmd.OutOrStdout(), checks, check.MDMP))
	}
	return cmd
}

func runChecks(ctx context.Context, out io.Writer, checks []check.Check, subject check.Subject) error {
	failures := 0
	for _, c := range checks {
		measured, err := c.Measure(ctx, subject)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		verdict := "ok  "
		value := fmt.Sprintf("%9.4g %-5s  limit %g", measured, c.Unit, c.AtMost)
		if err != nil {
			value = err.Error()
		}
		if err != nil || !c.Passes(measured) {
			verdict = "FAIL"
			failures++
		}
		line := fmt.Sprintf("%s  %-45s %s", verdict, c.Name, value)
		if _, err := fmt.Fprintln(out, text.Printable(line)); err != nil {
			return err
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d of %d checks failed", failures, len(checks))
	}
	return nil
}
