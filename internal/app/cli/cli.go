// Package cli holds mdmp's commands, a file for each.
package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/build"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// The exit codes.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// failure marks an error that is not the input's fault. Any other error exits with exitBadInput.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// failed marks an error as a failure, unless it refuses an input that is too large for the memory at hand.
func failed(err error) error {
	if _, tooLarge := errors.AsType[*memory.ShortError](err); err == nil || tooLarge {
		return err
	}
	return failure{err}
}

// Main runs a command line and returns the exit code.
func Main(args []string) int {
	defer limitMemory(processMemoryBytes())()
	return execute(untilSignal(), args, os.Stdout, os.Stderr)
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	defer endExternals(root)
	root.SetArgs(append([]string{}, args...)) // never nil, for which cobra reads os.Args
	ctx = context.WithValue(ctx, argsKey{}, args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	var err, helpErr error
	help := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) { // cobra's own drops the error of a write
		var page bytes.Buffer
		cmd.SetOut(&page)
		help(cmd, args)
		_, helpErr = page.WriteTo(stdout)
	})
	_, crash := work.Safely(func() (struct{}, error) {
		err = root.ExecuteContext(inputfile.Track(ctx))
		return struct{}{}, nil
	})
	if crash != nil {
		err = failed(crash)
	}
	err = cmp.Or(err, failed(helpErr))
	if write, ok := errors.AsType[*fs.PathError](err); ok && write.Op == "write" { // also one of cobra's commands
		err = failed(err)
	}
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "mdmp: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "mdmp:", text.Printable(strings.Join(strings.Fields(err.Error()), " ")))
	if errors.As(err, new(failure)) && !errors.As(err, new(*memory.ShortError)) {
		return exitFailed
	}
	return exitBadInput
}

func rootCommand() *cobra.Command {
	root := exploreCommand()
	root.Version = version()
	root.SilenceErrors = true
	root.SilenceUsage = true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; `%s --help` lists the flags", err, cmd.CommandPath())
	})
	root.AddCommand(
		runCommand(), presetsCommand(), sweepCommand(), tuneCommand(), checkCommand(), predictCommand(),
		genCommand(), serveCommand(), lessonsCommand(), figureCommand(), smallestPanelCommand(),
	)
	groupFlagsInHelp(root)
	return root
}

func version() string {
	return fmt.Sprintf("%s (%s kernels)", build.Version(), linalg.Kernels())
}

// terminal returns the stream's file if it is a terminal.
func terminal(stream io.Writer) (*os.File, bool) {
	file, ok := stream.(*os.File)
	return file, ok && term.IsTerminal(file.Fd())
}
