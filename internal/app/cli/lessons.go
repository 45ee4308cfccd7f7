package cli

import (
	"cmp"
	"errors"
	"fmt"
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
		Short:   "List the lessons, print one as TOML, or check one's claims",
		Example: "  mdmp lessons stale > mine.toml\n  mdmp lessons mine.toml --check\n  mdmp --lesson mine.toml",
		Args:    cobra.MaximumNArgs(1),
	}
	check := cmd.Flags().Bool("check", false, "Run the claims; exit 1 if one does not hold.")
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

func checkLessons(cmd *cobra.Command, lessons []lesson.Lesson) (failure error) {
	const cacheBytes = 64 << 20
	runner := model.NewRunner(cacheBytes)
	for _, l := range lessons {
		for i, step := range l.Steps {
			for _, claim := range step.Claims {
				measured, holds, err := claim.Check(cmd.Context(), runner, 0)
				if err != nil {
					return err
				}
				verdict := "ok  "
				if !holds {
					verdict = "FAIL"
					failure = errors.New("a claim does not hold")
				}
				setting := cmp.Or(claim.Turn, step.Knob.Text(step.Scenario))
				line := fmt.Sprintf("%s  %s %d, %s %s: %s is %.4g, claimed from %g to %g",
					verdict, l.Name, i+1, step.Knob.Name, setting, claim.Measure, measured, claim.Min, claim.Max)
				fmt.Fprintln(cmd.OutOrStdout(), text.Printable(line))
			}
		}
	}
	return failure
}
