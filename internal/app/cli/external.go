package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/predictor/external"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

const (
	externalFlag        = "external"
	externalTimeoutFlag = "external-timeout"
)

// externals is the value of --external, which is the only way in which a program becomes a method.
type externals struct {
	launcher *external.Launcher
	catalog  *method.Catalog
}

func addExternalFlags(cmd *cobra.Command) {
	e := &externals{launcher: external.NewLauncher()}
	cmd.Flags().Var(e, externalFlag, "Make a program a method, as in 'mine=python3 mine.py {in.npz} {out.npz}'. "+
		"No shell reads this `definition`. It may be repeated.")
	cmd.Flags().Var((*timeout)(&e.launcher.Timeout), externalTimeoutFlag, "The longest that one run of it may take.")
}

func (*externals) String() string { return "" }
func (*externals) Type() string   { return "string" }

func (e *externals) Set(definition string) error {
	m, err := e.launcher.Method(definition)
	if err != nil {
		return err
	}
	// A closed pipe must end mdmp by an error, and not at once, so that the programs are ended and their files removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	e.catalog, err = e.catalog.With(m)
	return err
}

// timeout is a duration above 0.
type timeout time.Duration

func (t *timeout) String() string { return time.Duration(*t).String() }
func (*timeout) Type() string     { return "duration" }

func (t *timeout) Set(written string) error {
	limit, err := time.ParseDuration(written)
	if err != nil || limit <= 0 {
		return errors.New("it must be a time above 0, such as 30s or 5m")
	}
	*t = timeout(limit)
	return nil
}

// catalogOf returns the methods that a command line can choose from.
func catalogOf(cmd *cobra.Command) *method.Catalog {
	if flag := cmd.Flags().Lookup(externalFlag); flag != nil {
		return flag.Value.(*externals).catalog
	}
	return nil
}

// endExternals leaves none of a command's programs running, and none of their files.
func endExternals(root *cobra.Command) {
	for _, cmd := range append(root.Commands(), root) {
		if flag := cmd.Flags().Lookup(externalFlag); flag != nil {
			flag.Value.(*externals).launcher.Close()
		}
	}
}

// noteUnused says how to choose the programs that were defined in vain.
func noteUnused(cmd *cobra.Command, flag string, chosen ...string) {
	for _, m := range catalogOf(cmd).Outside() {
		if !slices.Contains(chosen, m.Name) {
			fmt.Fprintf(cmd.ErrOrStderr(), "mdmp: %s is not run; choose it with --%s %[1]s.\n", m.Name, flag)
		}
	}
}
