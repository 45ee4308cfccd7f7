package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/model"
)

func presetsCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "presets [NAME]",
		Short:     "List the presets, or print one as TOML",
		Example:   "  mdmp presets paper > mine.toml\n  mdmp --preset mine.toml",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: presetNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				list := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				for _, s := range model.Presets() {
					fmt.Fprintf(list, "%s\t%s\n", s.Name, s.About)
				}
				return failed(list.Flush())
			}
			s, err := model.Load(args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), s.TOML())
			return failed(err)
		},
	}
}
