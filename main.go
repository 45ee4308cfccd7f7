// Command mdmp explores the multi-dimensional matrix pencil channel predictor in a terminal.
package main

import (
	"os"

	"github.com/mdmp-explorer/mdmp/internal/app/cli"
	"github.com/mdmp-explorer/mdmp/internal/app/plainterm"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

func main() {
	plainterm.Restore()
	memory.AdviseHugePages()
	os.Exit(cli.Main(os.Args[1:]))
}
