package ui_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

// The explorer is a Bubble Tea model. A program would run it with
//
//	tea.NewProgram(explorer, tea.WithAltScreen(), tea.WithMouseCellMotion()).Run()
//
// Here it is given a window and a key by hand, and the selected control is printed.
func ExampleNew() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	explorer, err := ui.New(ctx, ui.Config{
		Scenario: model.Default(),
		Renderer: lipgloss.NewRenderer(io.Discard), // no colour
		ASCII:    true,
	})
	if err != nil {
		log.Print(err)
		return
	}

	explorer, _ = explorer.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	explorer, _ = explorer.Update(tea.KeyMsg{Type: tea.KeyRight})
	for row := range strings.Lines(explorer.View()) {
		if strings.HasPrefix(row, "|>") {
			fmt.Println(row[:24])
		}
	}
	// Output: |>K  =====*-----   138 |
}
