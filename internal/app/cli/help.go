package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mdmp-explorer/mdmp/model"
)

// The headings of the flags that are not parameters. A parameter's flag stands under its control's heading.
const (
	ownHeading      = "Flags"
	scenarioHeading = "Scenario"
	fileHeading     = "File"
	lookHeading     = "Look"
)

// The help is wrapped to the terminal, within these widths in columns.
const (
	narrowestHelp = 80 // below it, the descriptions get a word or two a line
	widestHelp    = 120
)

// groupFlagsInHelp makes a command and those below it list their flags under headings.
func groupFlagsInHelp(root *cobra.Command) {
	const cobrasList = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), cobrasList, "{{groupedFlags .}}", 1))
}

func init() { cobra.AddTemplateFunc("groupedFlags", groupedFlags) }

func groupedFlags(cmd *cobra.Command) string {
	groups := map[string]*pflag.FlagSet{}
	shared := sharedFlagHeadings()
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		heading := headingOf(flag, shared)
		if groups[heading] == nil {
			groups[heading] = pflag.NewFlagSet(heading, pflag.ContinueOnError)
			groups[heading].SortFlags = false
		}
		groups[heading].AddFlag(flag)
	})
	var sections []string
	width := helpWidth()
	for _, heading := range headings() {
		if group := groups[heading]; group != nil {
			sections = append(sections, fmt.Sprintf("%s:\n%s", heading, group.FlagUsagesWrapped(width)))
		}
	}
	return strings.TrimSpace(strings.Join(sections, "\n"))
}

// headings lists the headings in the order of the help, which is that of the controls.
func headings() []string {
	list := []string{ownHeading, scenarioHeading}
	add := func(heading string) {
		if !slices.Contains(list, heading) {
			list = append(list, heading)
		}
	}
	for _, p := range model.Params() {
		add(p.Group)
	}
	add(fileHeading)
	add(lookHeading)
	return list
}

func headingOf(flag *pflag.Flag, shared map[string]string) string {
	if _, isParam := flag.Value.(*typed); isParam {
		if p, err := model.Lookup(flag.Name); err == nil {
			return p.Group
		}
	}
	if heading, ok := shared[flag.Name]; ok {
		return heading
	}
	return ownHeading
}

// sharedFlagHeadings gives the heading of each flag that several commands share. It learns their
// names by adding them to an empty command, so that a new flag needs no entry here.
func sharedFlagHeadings() map[string]string {
	cmd := &cobra.Command{}
	byName := map[string]string{delaysFlag: fileHeading} // where it is not a parameter
	putNewFlagsUnder := func(heading string) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			_, isParam := flag.Value.(*typed)
			if !isParam && byName[flag.Name] == "" {
				byName[flag.Name] = heading
			}
		})
	}
	scenario := addScenarioFlags(cmd)
	putNewFlagsUnder(scenarioHeading)
	scenario.allowCSI()
	putNewFlagsUnder(fileHeading)
	addLookFlags(cmd)
	putNewFlagsUnder(lookHeading)
	return byName
}

// helpWidth asks the standard output, because cobra collects the usage in a buffer.
func helpWidth() int {
	width, _, err := term.GetSize(os.Stdout.Fd())
	if err != nil {
		return widestHelp
	}
	return min(max(width, narrowestHelp), widestHelp)
}
