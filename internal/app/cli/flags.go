package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// scenarioFlags are a command's flags for a scenario: a preset, and one flag per parameter.
type scenarioFlags struct {
	cmd              *cobra.Command
	preset, pathFile string
	file             *fileFlags // nil if the command reads no CSI
}

func addScenarioFlags(cmd *cobra.Command) *scenarioFlags {
	f := &scenarioFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.preset, "preset", model.Presets()[0].Name,
		"Start from this `preset`, by name or as a TOML file. The values in [] are the default's.")
	flags.StringVar(&f.pathFile, "path-file", "", "Take the paths from this `CSV` file.")
	flags.Var(&setFlag{}, setFlagName, "Set a parameter or a path's value, such as path2.delay_s=1e-7, after the other "+
		"flags. It may be repeated.")
	_ = cmd.RegisterFlagCompletionFunc("preset", cobra.FixedCompletions(presetNames(), cobra.ShellCompDirectiveDefault))
	addParamFlags(cmd)
	return f
}

// addParamFlags adds the flags of those parameters, or of all that a generated channel has.
func addParamFlags(cmd *cobra.Command, ids ...param.ID) {
	for _, p := range model.Params() {
		wanted := slices.Contains(ids, p.ID())
		if len(ids) == 0 {
			wanted = p.AppliesTo(model.Default())
		}
		if !wanted {
			continue
		}
		shorthand := ""
		if len(p.Name) == 1 {
			shorthand = p.Name
		}
		kind := "n"
		help := p.Help
		if p.Choices != nil {
			kind = "name"
			help += " (" + strings.Join(p.Choices, ", ") + ")"
		} else if p.Unit != "" {
			kind = strings.ReplaceAll(p.Unit, "λ", "n")
		}
		if cmd.Flags().Lookup("preset") != nil {
			help += " [" + p.Text(model.Default()) + "]"
		}
		cmd.Flags().VarP(&typed{kind: kind}, p.Name, shorthand, help)
		completions := cobra.FixedCompletions(p.Choices, cobra.ShellCompDirectiveNoFileComp)
		_ = cmd.RegisterFlagCompletionFunc(p.Name, completions)
	}
}

// typed is a flag that keeps its text for package model to read, and shows its unit in the help.
type typed struct{ kind, text string }

func (t *typed) String() string { return t.text }
func (t *typed) Type() string   { return t.kind }

func (t *typed) Set(text string) error {
	t.text = text
	return nil
}

const setFlagName = "set"

// setFlag gathers settings in the order in which they are given.
type setFlag struct{ settings []model.Setting }

func (*setFlag) String() string { return "" }
func (*setFlag) Type() string   { return "NAME=VALUE" }

func (f *setFlag) Set(text string) error {
	name, value, hasValue := strings.Cut(text, "=")
	if !hasValue {
		return errors.New("it must be NAME=VALUE, such as path2.delay_s=1e-7")
	}
	setting := model.Setting{Name: name, Value: value}
	if p, err := model.Lookup(name); err == nil { // the scenario refuses any other name
		setting = p.To(value)
	}
	f.settings = append(f.settings, setting)
	return nil
}

// givenSettings returns the parameters that stand on the command line, those of --set last.
func givenSettings(cmd *cobra.Command) (settings []model.Setting) {
	for _, p := range model.Params() {
		if flag := cmd.Flags().Lookup(p.Name); flag != nil && flag.Changed {
			settings = append(settings, model.Setting{Name: p.Name, Value: flag.Value.String()})
		}
	}
	if flag := cmd.Flags().Lookup(setFlagName); flag != nil {
		settings = append(settings, flag.Value.(*setFlag).settings...)
	}
	return settings
}

// base returns the preset with any path file, before the parameters' flags.
func (f *scenarioFlags) base() (model.Scenario, error) {
	s, err := model.Load(f.preset)
	_, presetsPathFile, _ := s.Changes(model.Default())
	for _, path := range []string{f.preset, presetsPathFile, f.pathFile} {
		inputfile.Record(f.cmd.Context(), path)
	}
	s = s.WithCatalog(catalogOf(f.cmd))
	if err != nil || !f.cmd.Flags().Changed("path-file") {
		return s, err
	}
	if channel := f.cmd.Flags().Lookup(string(param.Channel)); channel.Changed && channel.Value.String() != "list" {
		return s, fmt.Errorf("--path-file and --channel %.40q both set the channel; keep one", channel.Value)
	}
	return s.WithPathFile(f.pathFile)
}

func (f *scenarioFlags) scenario() (model.Scenario, error) {
	s, err := f.base()
	if err != nil {
		return s, err
	}
	if f.file != nil && f.file.path != "" {
		if f.pathFile != "" {
			return s, errors.New("--csi and --path-file both give the channel; keep one")
		}
		return f.file.recorded(f.cmd, s)
	}
	if f.file != nil && len(f.file.given()) > 0 {
		return s, fmt.Errorf("--%s says how to read a file, so it needs --csi FILE", f.file.given()[0].Name)
	}
	return s.With(givenSettings(f.cmd)...)
}

// warnOfInput is for a command whose results do not show the scenario's warnings.
func warnOfInput(cmd *cobra.Command, s model.Scenario) {
	for _, warning := range s.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), warning)
	}
}

// lookFlags are the flags of a command that draws.
type lookFlags struct {
	theme string
	ascii bool
}

func addLookFlags(cmd *cobra.Command) *lookFlags {
	f := &lookFlags{}
	cmd.Flags().StringVar(&f.theme, "theme", screen.Themes[0],
		"Colours for a background: auto (either), dark or light.")
	cmd.Flags().BoolVar(&f.ascii, "ascii", false,
		"Draw with ASCII characters only, as is the default on Linux's console and in a locale that is not UTF-8.")
	return f
}

// asciiHere reports whether to draw in ASCII on the command's own output. The flag decides, if it is given.
func (f *lookFlags) asciiHere(cmd *cobra.Command) bool {
	if _, isTerminal := terminal(cmd.OutOrStdout()); !isTerminal || cmd.Flags().Changed("ascii") {
		return f.ascii
	}
	return screen.NeedsASCII(os.Getenv("TERM"), os.Environ())
}

func presetNames() (names []string) {
	for _, s := range model.Presets() {
		names = append(names, s.Name)
	}
	return names
}
