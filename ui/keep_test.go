package ui

import (
	"os"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

// openLocal starts an explorer that may write, in an empty folder.
func openLocal(t *testing.T, s model.Scenario) *explorer {
	t.Helper()
	t.Chdir(t.TempDir())
	e := openExplorer(t, Config{Scenario: s, Local: true}, 120, 44)
	e.waitResultOf(s)
	return e
}

func wantInFile(t *testing.T, path, want string) {
	t.Helper()
	if data, err := os.ReadFile(path); err != nil || !strings.Contains(string(data), want) {
		t.Errorf("%s: %v, and no %q in %.200q", path, err, want, data)
	}
}

func TestSavingAsksBeforeItOverwrites(t *testing.T) {
	s := smallScenario(t, "K=9", "speed=72.5")
	e := openLocal(t, s)
	if err := os.WriteFile("mine.toml", []byte("precious"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct{ answer, notice, content string }{{"n", "Nothing was written", "precious"}, {"y", "Wrote mine.toml", "format = 1"}} {
		e.Send("s", "mine.toml", termtest.Enter)
		e.WaitFor("mine.toml exists. Overwrite it?")
		e.Send(step.answer)
		e.WaitFor(step.notice)
		wantInFile(t, "mine.toml", step.content)
	}
	if loaded, err := model.Load("mine.toml"); err != nil || loaded != s {
		t.Errorf("%v: loaded\n%s", err, loaded.TOML())
	}
	e.Send("s", "none/mine.toml", termtest.Enter)
	e.WaitFor("the folder none does not exist")
}

func TestExport(t *testing.T) {
	e := openLocal(t, smallScenario(t))
	e.Send("e", termtest.Enter)
	e.WaitFor("Wrote mdmp-custom-overview.png")
	wantInFile(t, "mdmp-custom-overview.png", "\x89PNG")
	e.Send("3")
	e.WaitFor("K across, L up")
	e.Send("e", "k.svg", termtest.Enter)
	e.WaitFor("Wrote k.svg")
	wantInFile(t, "k.svg", "NMSE (dB) over K")
	wantInFile(t, "k.svg", "--vary K=1")
	e.Send("e", "k.eps", termtest.Enter)
	e.WaitFor("must end in .png, .svg, .pdf or .csv")
}

func TestThePencilViewsCommandIsItsSweep(t *testing.T) {
	e := openSmall(t, "L=2")
	e.selectControl("L")
	e.Send("3")
	e.WaitFor("AOD error", "over L")
	e.Send("c")
	if shown := e.WaitFor("mdmp sweep --preset", "--vary L=1:4:1"); strings.Contains(shown, "-L 2") {
		t.Errorf("the command also fixes L:\n%s", shown)
	}
}

func TestAVisitorWritesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, key := range []string{"s", "e"} {
		e := openSmall(t)
		e.Send(key)
		e.WaitFor("Files cannot be written")
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("%v, %v", files, err)
	}
}

func TestTheCommandLineReproducesTheScreen(t *testing.T) {
	e := openSmall(t, "carrier=2.6", "K=9", "snr=-2", "drift=off")
	shown := e.nmse()
	e.Send("c")
	_, text, _ := strings.Cut(e.WaitFor("The command for this screen", "closes"), "mdmp --preset ")
	text, _, _ = strings.Cut(text, "─")
	words := strings.Fields(strings.ReplaceAll(text, `\`, ""))
	s, err := model.Load(words[0])
	if err != nil {
		t.Fatal(err)
	}
	var settings []string
	for i := 1; i+1 < len(words); i += 2 {
		settings = append(settings, strings.TrimLeft(words[i], "-")+"="+words[i+1])
	}
	r, err := model.Run(t.Context(), scenariotest.With(t, s, settings...))
	if err != nil || report.Decibels(r.Outcomes[0].NMSEDB) != report.Decibels(shown) {
		t.Errorf("%q does not give %g dB: %v", words, shown, err)
	}
}
