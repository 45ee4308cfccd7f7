package ui

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

func TestOpensOnAResultAndQuits(t *testing.T) {
	s := model.Presets()[0]
	if testing.Short() {
		s = smallScenario(t)
	}
	e := openExplorer(t, Config{Scenario: s}, 80, 24)
	e.WaitFor("Rows", "Speed", "CSI delay", "Doppler", "How far off", "○ true", "error magnified", "no prediction", "q quit")
	if nmse := e.nmse(); nmse > -20 {
		t.Errorf("the first score is %v dB, want -20 or less", nmse)
	}
	e.Send("q")
	e.waitEnded()
	if e.AltScreen() {
		t.Error("the alternate screen is still showing")
	}
}

func TestStepAndTypeAValue(t *testing.T) {
	e := openSmall(t)
	e.selectControl("Speed")
	for _, step := range []struct{ key, speed string }{
		{termtest.Right, "125"}, {termtest.ShiftRight, "155"}, {"h", "150"}, {"H", "120"}, {"lll", "135"},
	} {
		e.Send(step.key)
		e.waitControl("Speed", step.speed+" km/h")
		e.waitResultOf(smallScenario(t, "speed="+step.speed))
	}
	e.typeInto("Speed", "10m/s")
	e.waitControl("Speed", "36 km/h")
	e.waitResultOf(smallScenario(t, "speed=36"))
}

func TestBadValueKeepsTheLastResult(t *testing.T) {
	e := openSmall(t)
	e.typeInto("Speed", "NaN")
	e.WaitFor(`speed = "NaN", but it must be from 0 to`)
	e.waitControl("Speed", "120 km/h")
	e.waitResultOf(smallScenario(t))
	e.Send("j")
	e.WaitGone("NaN")
}

func TestNewestRequestWins(t *testing.T) {
	e := openSmall(t)
	e.typeInto("Subcarriers", "8000")
	e.Send("u", "n", "n", "n")
	e.waitControl("Seed", "4")
	e.waitControl("Subcarriers", "32")
	e.waitResultOf(smallScenario(t, "seed=4"))
}

func TestShrinkingThePanelPullsThePencil(t *testing.T) {
	e := openSmall(t, "L=4", "R=4")
	e.typeInto("Columns", "3")
	e.waitControl("L", "3")
	e.typeInto("Rows", "2")
	e.waitControl("R", "2")
	e.waitResultOf(smallScenario(t, "rows=2", "cols=3", "R=2", "L=3"))
}

func TestSmallPencilNamesTheInequality(t *testing.T) {
	e := openSmall(t, "paths=6", "L=2", "R=2")
	e.typeInto("K", "2")
	e.WaitFor("too small for 6 paths", "≥ P is broken")
}

func TestUndoAndRedo(t *testing.T) {
	e := openSmall(t)
	e.Send("n")
	e.waitResultOf(smallScenario(t, "seed=2"))
	e.Send("u")
	e.waitControl("Seed", "1")
	e.waitResultOf(smallScenario(t))
	e.Send("u")
	e.WaitFor("nothing to undo")
	e.Send("U")
	e.waitControl("Seed", "2")
	e.Send("U")
	e.WaitFor("nothing to redo")
}

func TestPresetPicker(t *testing.T) {
	e, presets := openSmall(t), model.Presets()
	e.Send("p")
	e.WaitFor("Presets", "▸"+presets[0].Name, presets[1].Name)
	e.Send(termtest.Escape)
	e.WaitGone("Presets")
	e.Send("p", termtest.Down, termtest.Enter)
	e.WaitFor("mdmp " + presets[1].Name)
	e.waitControl("Subcarriers", fmt.Sprint(presets[1].Grid().Subcarriers))
}

func TestHelpListsEveryKeyAt80By24(t *testing.T) {
	a := headless(t, Config{Scenario: smallScenario(t)})
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	a.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("?")})
	text := a.View()
	for range 5 {
		a.Update(tea.KeyMsg{Type: tea.KeyPgDown})
		text += a.View()
	}
	for _, group := range a.keymap() {
		for _, b := range group.listed() {
			if !strings.Contains(text, b.Help().Key+" ") || !strings.Contains(text, b.Help().Desc) {
				t.Errorf("%v is not in the help:\n%s", b.Help(), text)
			}
		}
	}
	a.Update(tea.KeyMsg{Type: tea.KeyEsc})
	if !strings.Contains(text, "Mouse: ") || strings.Contains(a.View(), "Mouse: ") {
		t.Errorf("the help lacks its end, or stays open:\n%s", a.View())
	}
}

func TestPathsViewMarksWhatWentWrong(t *testing.T) {
	for mark, setting := range map[string]string{" missed": "order=2", " false": "order=5", "alias": "speed=3000"} {
		t.Run(setting, func(t *testing.T) {
			e := openSmall(t, setting)
			e.Send("2")
			for _, size := range [][2]int{{80, 24}, {180, 50}} {
				e.resize(size[0], size[1])
				inList := regexp.MustCompile(`(?m)^[│├].*` + mark + `.*│$`)
				e.WaitFor("EOD deg", "Doppler Hz")
				e.WaitUntil(mark+" in the list", inList.MatchString)
			}
		})
	}
}

func TestPureNoiseSaysSo(t *testing.T) {
	e := openSmall(t)
	e.typeInto("Paths", "0")
	e.WaitUntil("a sentence", regexp.MustCompile(`(?im)^no paths?\b.*noise`).MatchString)
	e.Send("2")
	e.WaitFor("0 paths", "There are no paths")
}

func TestMouse(t *testing.T) {
	e := openSmall(t)
	e.Click("Speed")
	e.WaitFor("▸Speed")
	e.Wheel("Speed", true)
	e.waitControl("Speed", "125 km/h")
	e.Wheel("Seed", false)
	e.waitControl("Seed", "0")
	e.Click("Singular")
	e.WaitGone("Angles")
	e.Click("2 Paths")
	e.WaitFor("▸2 Paths", "EOD deg")
}

func TestZoom(t *testing.T) {
	e := openSmall(t)
	e.WaitFor("Angles", "Singular")
	e.Send("z")
	if screen := e.WaitGone("Singular"); !strings.Contains(screen, "Angles") {
		t.Errorf("the first chart is not the enlarged one:\n%s", screen)
	}
	e.Send(termtest.Escape)
	e.WaitFor("Angles", "Singular")
}

func TestPlainTerminals(t *testing.T) {
	tour := func(c Config) string {
		c.Scenario = smallScenario(t)
		e := openExplorer(t, c, 120, 44)
		e.nmse()
		e.Send("2")
		e.WaitFor("EOD deg")
		e.Send("?")
		e.WaitFor("this help")
		return e.Raw()
	}
	styled := regexp.MustCompile("\x1b\\[[0-9;]*m")
	ascii := tour(Config{ASCII: true})
	if at := strings.IndexFunc(ascii, func(r rune) bool { return r > unicode.MaxASCII }); at >= 0 {
		t.Errorf("ASCII mode wrote %.20q", ascii[at:])
	}
	if !styled.MatchString(ascii) {
		t.Error("a colour terminal got no colour")
	}
	if code := styled.FindString(tour(Config{Renderer: rendererFor(termenv.Ascii)})); code != "" {
		t.Errorf("a terminal without colour got %q", code)
	}
}

func TestSmallWindowSaysWhatItNeeds(t *testing.T) {
	e := openExplorer(t, Config{Scenario: smallScenario(t)}, 60, 10)
	e.WaitFor(fmt.Sprintf("needs %d×%d", widget.MinWidth, widget.MinHeight), "60×10")
	e.resize(widget.MinWidth, widget.MinHeight)
	e.WaitFor("NMSE")
}

func TestAnIdleExplorerGetsNoMessages(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t)}, 120, 44)
		defer d.Stop()
		if d.pass(time.Minute) == 0 || strings.Contains(d.View(), "filling in") {
			t.Fatalf("the work is not done:\n%s", d.View())
		}
		if count := d.pass(time.Hour); count > 0 {
			t.Errorf("%d messages came", count)
		}
	})
}

func TestPasteIsNotCommands(t *testing.T) {
	e := openSmall(t)
	e.Paste("nnq")
	e.selectControl("Speed")
	e.waitControl("Seed", "1")
	e.Send(termtest.Enter)
	e.Paste("75")
	e.Send(termtest.Enter)
	e.waitControl("Speed", "75 km/h")
}

func TestRayTracedLinksOnTheScreen(t *testing.T) {
	files, _ := filepath.Glob("../../shared/data/paths/*.csv")
	if len(files) == 0 || testing.Short() {
		t.Skip("needs ../shared/data/paths beside the repository, and no -short")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			s, err := scenariotest.With(t, model.Default(), "snr=inf").WithPathFile(file)
			if err != nil {
				t.Fatal(err)
			}
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			e, paths := openExplorer(t, Config{Scenario: s}, 80, 24), strings.Count(strings.TrimSpace(string(source)), "\n")
			if nmse := e.nmse(); nmse > -100 {
				t.Errorf("NMSE = %v dB, want -100 or less", nmse)
			}
			e.WaitFor(fmt.Sprintf("%d of %d paths", paths, paths))
		})
	}
}
