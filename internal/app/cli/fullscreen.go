package cli

import (
	"context"
	"io"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/term"

	"github.com/mdmp-explorer/mdmp/internal/app/jobcontrol"
	"github.com/mdmp-explorer/mdmp/internal/display/redraw"
)

// interactiveTerminal returns the output's file, if it and the input are a terminal that can show the explorer.
func interactiveTerminal(output io.Writer) (*os.File, bool) {
	file, ok := terminal(output)
	return file, ok && term.IsTerminal(os.Stdin.Fd()) && os.Getenv("TERM") != "dumb"
}

// runFullScreen runs an explorer on this process's terminal, until it quits or ctx ends.
func runFullScreen(ctx context.Context, app tea.Model, out *os.File) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var jobs *jobcontrol.Control
	filter := func(m tea.Model, msg tea.Msg) tea.Msg {
		if size, ok := msg.(tea.WindowSizeMsg); ok && (size.Width <= 0 || size.Height <= 0) {
			return tea.WindowSizeMsg{Width: 80, Height: 24} // a serial line or a bare pty does not know its size
		}
		return jobs.Filter(m, msg)
	}
	program := redraw.NewProgram(app, tea.WithOutput(out), tea.WithFilter(filter),
		tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithoutSignalHandler())
	jobs = jobcontrol.Watch(ctx, program)
	defer context.AfterFunc(ctx, program.Quit)()
	_, err := program.Run()
	return err
}
