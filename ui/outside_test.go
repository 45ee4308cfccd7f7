package ui

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/model"
)

// program is an outside estimator that does what MDMP does, unless it is broken.
type program struct {
	runs     atomic.Int64
	isBroken atomic.Bool
}

func (p *program) scenario(t *testing.T) model.Scenario {
	s, err := smallScenario(t).WithEstimator("mine", func(ctx context.Context, q model.Question) (model.Answer, error) {
		p.runs.Add(1)
		r, err := mdmpcore.Estimate(ctx, q.History, mdmpcore.Options{Pencil: q.Pencil})
		if err != nil || p.isBroken.Load() {
			return model.Answer{}, errors.New("a typo")
		}
		return model.Answer{Paths: r.Paths}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return scenariotest.With(t, s, "method=mine")
}

func TestAnOutsideEstimatorIsMendedAndRunAgain(t *testing.T) {
	var mine program
	mine.isBroken.Store(true)
	e := openExplorer(t, Config{Scenario: mine.scenario(t), Local: true}, 120, 44)
	e.WaitFor("mine failed: a typo")
	e.Send("4")
	e.waitRow("MDMP", anyNMSE, anyRate)
	mine.isBroken.Store(false)
	e.Send("!")
	e.waitRow("mine", anyNMSE, anyRate)
}

func TestAnOutsideEstimatorOutlastsAPresetAndAnUndo(t *testing.T) {
	var mine program
	a := headless(t, Config{Scenario: mine.scenario(t), Local: true})
	a.Adopt(smallScenario(t, "seed=9"))
	if !slices.Contains(a.Scenario.Catalog().Names(), "mine") {
		t.Error("it is gone")
	}
	a.RunAgain()
	a.Undo()
	a.Update(nil)
	if a.Scenario.Method().Name != "mine" || a.Scenario.Catalog() == a.config.Scenario.Catalog() {
		t.Error("undo loses it, or brings back its old results")
	}
}

// classmate runs a member of a class as Bubble Tea does, within a synctest bubble.
type classmate struct {
	tea.Model
	messages chan tea.Msg
}

func (c classmate) send(msg tea.Msg) {
	batch, isBatch := msg.(tea.BatchMsg)
	if !isBatch {
		_, cmd := c.Update(msg)
		batch = tea.BatchMsg{cmd}
	}
	for _, cmd := range batch {
		if cmd != nil {
			go func() { c.messages <- cmd() }()
		}
	}
}

func TestAFollowerSeesAnOutsideEstimatorAndCannotRunIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mine program
		config := Config{Scenario: mine.scenario(t), Local: true}
		presenting, class, err := Present(t.Context(), config, "ssh", "SHA256:")
		if err != nil {
			t.Fatal(err)
		}
		joined, err := class.Join(t.Context(), config, true)
		if err != nil {
			t.Fatal(err)
		}
		presenter := classmate{presenting, make(chan tea.Msg, 1000)}
		follower := classmate{joined, make(chan tea.Msg, 1000)}
		settle := func() {
			for end := time.After(time.Minute); ; {
				select {
				case msg := <-presenter.messages:
					presenter.send(msg)
				case msg := <-follower.messages:
					follower.send(msg)
				case <-end:
					return
				}
			}
		}
		presenter.send(tea.BatchMsg{presenter.Init()})
		presenter.send(tea.WindowSizeMsg{Width: 80, Height: 24})
		settle()
		runs := mine.runs.Load()

		follower.send(tea.BatchMsg{follower.Init()})
		follower.send(tea.WindowSizeMsg{Width: 160, Height: 50})
		settle()
		if screen := follower.View(); runs == 0 || !strings.Contains(screen, "mine") || !strings.Contains(screen, "Following") {
			t.Errorf("the follower sees\n%s", screen)
		}
		for _, key := range "!lf4fnfmmmmmmmmuuuuuuuuuf3" {
			follower.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{key}})
			settle()
		}
		if mine.runs.Load() != runs {
			t.Errorf("the follower ran it %d times", mine.runs.Load()-runs)
		}
	})
}
