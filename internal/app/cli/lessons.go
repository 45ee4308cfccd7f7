package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/presets"
)

func lessonsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "lessons [NAME|FILE]",
		Short:   "List the lessons, print one as TOML, or check one's claims and goals",
		Example: "  mdmp lessons stale > mine.toml\n  mdmp lessons mine.toml --check\n  mdmp --lesson mine.toml",
		Args:    cobra.MaximumNArgs(1),
	}
	check := cmd.Flags().Bool("check", false, "Run the claims and solve the goals; exit 1 if one fails.")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		lessons := lesson.BuiltIn()
		if len(args) > 0 {
			l, builtIn, err := lesson.Load(args[0])
			if err != nil {
				return err
			}
			if builtIn && !*check {
				source := presets.Lessons()[lesson.Index(lessons, l.Name)].TOML
				_, err := fmt.Fprint(cmd.OutOrStdout(), source)
				return failed(err)
			}
			lessons = []lesson.Lesson{l}
		}
		if *check {
			return failed(checkLessons(cmd, lessons))
		}
		list := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		for _, l := range lessons {
			fmt.Fprintf(list, "%s\t%s\t%d steps\n", text.Printable(l.Name), text.Printable(l.Title), len(l.Steps))
		}
		return failed(list.Flush())
	}
	return cmd
}

// verdict is one line of a check.
type verdict struct {
	passed  bool
	finding string
}

func checkLessons(cmd *cobra.Command, lessons []lesson.Lesson) (failure error) {
	const cacheBytes = 64 << 20
	runner := model.NewRunner(cacheBytes)
	for _, l := range lessons {
		for i, step := range l.Steps {
			ofClaims, err := checkClaims(cmd.Context(), runner, step)
			if err != nil {
				return err
			}
			ofGoal, err := checkGoal(cmd.Context(), runner, step)
			if err != nil {
				return err
			}
			for _, v := range append(ofClaims, ofGoal...) {
				mark := "ok  "
				if !v.passed {
					mark = "FAIL"
					failure = errors.New("a claim or a goal does not hold")
				}
				fmt.Fprintln(cmd.OutOrStdout(), text.Printable(fmt.Sprintf("%s  %s %d, %s", mark, l.Name, i+1, v.finding)))
			}
		}
	}
	return failure
}

func checkClaims(ctx context.Context, runner *model.Runner, step lesson.Step) (verdicts []verdict, err error) {
	for _, claim := range step.Claims {
		measured, holds, err := claim.Check(ctx, runner, 0)
		if err != nil {
			return nil, err
		}
		setting := "as it opens"
		if step.Knob != nil {
			setting = step.Knob.Name + " " + cmp.Or(claim.Turn, step.Knob.Text(step.Scenario))
		}
		const form = "%s: %s is %.4g, claimed from %g to %g"
		verdicts = append(verdicts, verdict{holds, fmt.Sprintf(form, setting, claim.Measure, measured, claim.Min, claim.Max)})
	}
	return verdicts, nil
}

// checkGoal shows that a goal is unmet at the start, and that it can be met.
func checkGoal(ctx context.Context, runner *model.Runner, step lesson.Step) ([]verdict, error) {
	if step.Goal == nil {
		return nil, nil
	}
	readings := func(r *model.Result) string {
		var parts []string
		for _, claim := range step.Goal {
			parts = append(parts, fmt.Sprintf("%s, now %s", claim, claim.Reading(r)))
		}
		return strings.Join(parts, "; ")
	}
	start, err := runner.Run(ctx, step.Scenario)
	if err != nil {
		return nil, err
	}
	if step.Goal.MetBy(start) {
		return []verdict{{false, "the goal is already met at the start: " + readings(start)}}, nil
	}
	unmet := verdict{true, "the goal is unmet at the start: " + readings(start)}
	solved, err := step.Solve(ctx, runner)
	switch {
	case err != nil:
		return nil, err
	case solved == nil && step.Solution != nil:
		return []verdict{unmet, {false, "the solution does not meet the goal"}}, nil
	case solved == nil:
		const advice = "no one control meets the goal in or near its usual range; give the step a solution"
		return []verdict{unmet, {false, advice}}, nil
	}
	var turns []string
	for _, setting := range solved.Settings {
		turns = append(turns, setting.Name+" "+setting.Value)
	}
	return []verdict{unmet, {true, "the goal is met by " + strings.Join(turns, ", ") + ": " + readings(solved.Result)}}, nil
}
