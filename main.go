// Command mdmp explores the multi-dimensional matrix pencil channel predictor in a terminal.
package main

import (
	"os"

	"github.com/mdmp-explorer/mdmp/internal/cli"
	"github.com/mdmp-explorer/mdmp/internal/plainterm"
)

func main() {
	plainterm.Restore()
	os.Exit(cli.Main(os.Args[1:]))
}
