package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mdmp-explorer/mdmp/model"
)

var flagLine = regexp.MustCompile(`^  (?:-\w,|   ) --([\w-]+)`)

// readHelp returns the headings over a command's flags in order, and those under which each flag stands.
func readHelp(t *testing.T, command string) (order []string, byFlag map[string][]string) {
	t.Helper()
	byFlag = map[string][]string{}
	heading := ""
	for line := range strings.Lines(succeed(t, command+" --help")) {
		if title, ok := strings.CutSuffix(line, ":\n"); ok && line[0] != ' ' {
			heading = title
		}
		if match := flagLine.FindStringSubmatch(line); match != nil {
			byFlag[match[1]] = append(byFlag[match[1]], heading)
			order = append(order, heading)
		}
	}
	return slices.Compact(order), byFlag
}

func TestHelpGroupsTheFlagsAsTheControlsAre(t *testing.T) {
	order, byFlag := readHelp(t, "")
	var controls []string
	for _, p := range model.Default().Params() {
		controls = append(controls, p.Group)
		if !slices.Equal(byFlag[p.Name], []string{p.Group}) {
			t.Errorf("--%s stands under %v, and its control under %s", p.Name, byFlag[p.Name], p.Group)
		}
	}
	controls = slices.Compact(controls)
	inHelp := slices.DeleteFunc(order, func(heading string) bool { return !slices.Contains(controls, heading) })
	if !slices.Equal(inHelp, controls) {
		t.Errorf("the headings run %v, and the controls' %v", inHelp, controls)
	}
	others := map[string]string{"lesson": "Flags", "preset": "Scenario", "csi": "File", "axes": "File", "ascii": "Look"}
	for name, want := range others {
		if !slices.Equal(byFlag[name], []string{want}) {
			t.Errorf("--%s stands under %v, want %s", name, byFlag[name], want)
		}
	}
}

func TestHelpListsEachFlagOfEachCommandOnce(t *testing.T) {
	root := rootCommand()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		_, byFlag := readHelp(t, strings.TrimPrefix(cmd.CommandPath(), root.Name()))
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && len(byFlag[flag.Name]) != 1 {
				t.Errorf("%s: --%s stands under %v", cmd.CommandPath(), flag.Name, byFlag[flag.Name])
			}
		})
	}
}
