package ui

import (
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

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
		screen := e.WaitFor("The command for", "closes") // the footer is the last of a frame to arrive
		command := regexp.MustCompile(`(?m)^mdmp --preset (.*\\\n)*.*`).FindString(screen)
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

// The result lags behind the scenario here, as a slow one does, so that the rows and marks are often of other paths.
func TestAnyEditsLeaveAScenarioThatCanBeSaved(t *testing.T) {
	const keys, mostPaths = "]][[++*--jjkhlHLuUtzan\x1b", 24
	for seed, settings := range []string{"paths=3", "paths=0", "paths=1 speed=0", "rows=1 cols=1", "channel=clusters paths=23"} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		runner := model.NewRunner(0)
		runner.Limits.Paths = mostPaths
		a := headless(t, Config{Scenario: smallScenario(t, settings), Runner: runner})
		a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
		a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("2")})
		for step := range 120 {
			if step%12 == 0 {
				a.Result = mustRun(t, a.Scenario)
			}
			a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{rune(keys[rng.IntN(len(keys))]), rune(keys[rng.IntN(len(keys))])}})
			for y, line := range strings.Split(a.View(), "\n") {
				if x := slices.Index([]rune(line), '◉'); x >= 0 && step%3 == 0 {
					a.Update(tea.MouseMsg{X: x, Y: y, Button: tea.MouseButtonLeft})
					a.Update(tea.MouseMsg{X: rng.IntN(90), Y: rng.IntN(30), Button: tea.MouseButtonLeft, Action: tea.MouseActionMotion})
					a.View()
				}
			}
			saved, err := model.Parse(a.Scenario.TOML())
			if err != nil || !slices.Equal(saved.Rays(), a.Scenario.Rays()) || len(saved.Rays()) > mostPaths {
				t.Fatalf("%s, step %d: %v in\n%s", settings, step, err, a.Scenario.TOML())
			}
		}
		a.Stop()
	}
}

func TestAFollowerSeesThePresentersEdit(t *testing.T) {
	p, class, err := Present(t.Context(), Config{Scenario: smallScenario(t)}, "ssh", "SHA256:")
	if err != nil {
		t.Fatal(err)
	}
	size := tea.WindowSizeMsg{Width: 80, Height: 24}
	follower := joinHeadless(t, class, size)
	p.Update(size)
	p.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("2+l")})
	follower.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("s")}) // its notice has the follower draw at once
	if screen := follower.View(); !strings.Contains(screen, "╭ Path 4 ") || !strings.Contains(screen, "Following") {
		t.Errorf("the follower sees\n%s", screen)
	}
}
