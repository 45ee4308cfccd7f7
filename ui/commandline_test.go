package ui

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestAVisitorCanPasteALongListOfPathsInParts(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	list := "power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n"
	for range 30 {
		list += fmt.Sprintf("%v,%v,%v,%v,%v,%v,%v\n", -30*rng.Float64(), 360*rng.Float64(), 1e-6*rng.Float64(),
			60*rng.Float64(), -20*rng.Float64(), 360*rng.Float64(), 20*rng.Float64())
	}
	file := filepath.Join(t.TempDir(), "rays.csv")
	if err := os.WriteFile(file, []byte(list), 0o600); err != nil {
		t.Fatal(err)
	}
	start, err := smallScenario(t).WithPathFile(file)
	if err != nil {
		t.Fatal(err)
	}
	a := headless(t, Config{Scenario: start})
	a.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	pasted, parts := "", 0
	c := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("c")}
	for a.Update(c); a.Dialog != nil; a.Update(c) {
		pasted += strings.Split(a.View(), "\n\n")[1] + "\n"
		parts++
	}
	words, err := exec.Command("sh", "-c", `mdmp() { printf '%s\n' "$@"; }; `+pasted).Output()
	if err != nil || parts < 2 {
		t.Fatalf("%d parts, %v:\n%s", parts, err, pasted)
	}
	var settings []string
	for flag := range slices.Chunk(strings.Fields(string(words))[2:], 2) {
		settings = append(settings, strings.TrimPrefix(strings.TrimLeft(flag[0], "-")+"="+flag[1], "set="))
	}
	got, want := mustRun(t, scenariotest.With(t, model.Presets()[0], settings...)), mustRun(t, start)
	if difference := got.Outcomes[0].NMSEDB - want.Outcomes[0].NMSEDB; !(difference*difference < 1e-12) || len(got.Truth) != 30 {
		t.Errorf("%s\ngives %g dB, want %g", pasted, got.Outcomes[0].NMSEDB, want.Outcomes[0].NMSEDB)
	}
}
