package ui

import (
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestAPathIsEditedByKeysAndKeepsItsNumber(t *testing.T) {
	e := openSmall(t)
	e.Send("2", "]")
	e.WaitFor(" Path 2 ─", "│▸AOD ")
	e.Send(termtest.Enter, "-20", termtest.Enter, "l")
	e.waitResultOf(smallScenario(t, "path2.aod_az_deg=-19"))
	e.WaitFor("Path 2 AOD ")

	e.Send("jjjj", termtest.Enter, "12", termtest.Enter)
	e.waitResultOf(smallScenario(t, "path2.aod_az_deg=-19", "path2.power_db=12"))
	e.WaitUntil("the strongest path as number 2", regexp.MustCompile(`│▸2 +-0\.\d +-19\.0 `).MatchString)

	e.Send("+")
	e.WaitFor(" Path 4 ─", "of 4 paths")
	e.Send("*")
	e.WaitFor(" Path 5 ─", "of 5 paths")
	e.Send("--")
	e.WaitFor(" Path 3 ─", "of 3 paths")
	e.Send("uuuuuuu", termtest.Escape)
	e.waitResultOf(smallScenario(t))
	e.WaitFor("│▸K ")
}

func TestADragMovesAPathToTheMouseAsOneChange(t *testing.T) {
	for _, keys := range []string{"", "z", "zz"} { // the angles as they are and enlarged, and then the Dopplers
		e := openSmall(t, "snr=inf")
		e.Send("2", "]"+keys)
		e.WaitUntil("the mark", func(screen string) bool { return strings.Count(screen, "#2") == 2-min(1, len(keys)) })
		x, y := e.Find("◉")
		e.Drag(x, y, [2]int{1, 0}, [2]int{1, 0}, [2]int{0, 1})
		e.WaitFor("Path 2 moved")
		// The axes hold under the mouse, and after it too if the path stays well inside them.
		e.WaitUntil("the mark under the mouse", func(screen string) bool {
			row := []rune(strings.Split(screen, "\n")[y+1])
			return slices.Index(row[x:], '◉') == 2
		})
		e.Send("u")
		e.waitResultOf(smallScenario(t, "snr=inf"))
		e.Send("u")
		e.WaitFor("nothing to undo")
	}
}

// A shell reads the screen's command, as when it is pasted.
func TestAVisitorsCommandGivesAnEditedChannel(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	list, err := model.Parse(smallScenario(t, "path1.phase_deg=5").TOML())
	if err != nil {
		t.Fatal(err)
	}
	for _, start := range []model.Scenario{smallScenario(t), list} {
		e := openExplorer(t, Config{Scenario: start}, 80, 24)
		e.waitResultOf(start)
		e.Send("2", "]", termtest.Enter, "7", termtest.Enter, "n", "c")
		screen := e.WaitFor("The command for")
		command := regexp.MustCompile(`(?m)^mdmp (.*\\\n)*.*`).FindAllString(screen, -1)[1]
		words, err := exec.Command("sh", "-c", `mdmp() { printf '%s\n' "$@"; }; `+command).Output()
		if err != nil {
			t.Fatal(err)
		}
		var settings []string
		for flag := range slices.Chunk(strings.Fields(string(words))[2:], 2) {
			settings = append(settings, strings.TrimPrefix(strings.TrimLeft(flag[0], "-")+"="+flag[1], "set="))
		}
		newSeed := "seed=" + strconv.Itoa(int(start.Value(param.Seed))+1)
		want := mustRun(t, scenariotest.With(t, start, "path2.aod_az_deg=7", newSeed))
		got := mustRun(t, scenariotest.With(t, model.Presets()[0], settings...))
		if got.Outcomes[0].NMSEDB != want.Outcomes[0].NMSEDB {
			t.Errorf("%s\ngives %g dB, want %g", command, got.Outcomes[0].NMSEDB, want.Outcomes[0].NMSEDB)
		}
	}
}

func TestTheTrueScaleHasNoTails(t *testing.T) {
	e := openSmall(t)
	e.WaitFor("error magnified")
	e.Send("t")
	e.WaitGone("error magnified")
	e.WaitFor("◉1", "◉2", "◉3")
}
