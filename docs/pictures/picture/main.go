// Picture runs a command in a terminal emulator, presses keys, and draws the screen as a PNG or a GIF.
// It makes the pictures in the docs, and shows a change to the explorer as its users will see it.
//
//	go build -o mdmp .
//	go install -C docs/pictures/picture
//	picture -size 120x36 -keys "left*3 2" -o paths.png ./mdmp --preset paper
//
// The keys are separated by spaces, and the screen is left to settle after each word:
//
//	up down left right shift+left shift+right pgup pgdown home end enter tab shift+tab esc space
//	left*3       a key, that many times at once
//	save:a.png   save the screen here too (.png or .txt)
//	hold:2s      in a GIF, show the screen for that long
//	film:3s      in a GIF, record for that long a screen that moves by itself
//	260          any other word is typed as it stands
//
// A word that is followed by film: is not left to settle.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"time"
)

// options are the command line.
type options struct {
	cols, rows int
	background string
	fontSizePx float64
	fontFamily string
	term       string
	keys       string
	output     string
	patience   time.Duration
	command    []string
}

func main() {
	o, err := parseOptions(os.Args[1:])
	if err == nil {
		err = run(o)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "picture:", err)
		os.Exit(1)
	}
}

func parseOptions(args []string) (options, error) {
	var o options
	flags := flag.NewFlagSet("picture [flags] COMMAND [ARGUMENTS]", flag.ExitOnError)
	size := flags.String("size", "80x24", "the terminal's `columns x rows`")
	flags.StringVar(&o.background, "background", "dark", "the terminal's background: dark or light")
	flags.Float64Var(&o.fontSizePx, "font-size", 16, "the font's size in `pixels`")
	flags.StringVar(&o.fontFamily, "font", "DejaVu Sans Mono", "the font's `family`, which fc-match finds")
	flags.StringVar(&o.term, "term", "xterm-256color", "the command's TERM")
	flags.StringVar(&o.keys, "keys", "", "the keys to press, such as \"down left*3 enter 260 enter\"")
	flags.StringVar(&o.output, "o", "screen.png",
		"the `file` to write: .png, .gif or .txt, or - for text on the output")
	flags.DurationVar(&o.patience, "patience", time.Minute, "how long to wait for the screen to settle")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if _, err := fmt.Sscanf(*size, "%dx%d", &o.cols, &o.rows); err != nil || o.cols < 1 || o.rows < 1 {
		return o, fmt.Errorf("-size is %q, but must be like 80x24", *size)
	}
	o.command = flags.Args()
	if len(o.command) == 0 {
		return o, errors.New("name the command to run, after the flags")
	}
	return o, nil
}

func run(o options) error {
	steps, err := parseKeys(o.keys)
	if err != nil {
		return err
	}
	painter, err := newPainter(o.fontFamily, o.fontSizePx, o.background)
	if err != nil {
		return err
	}
	term, err := startTerminal(o)
	if err != nil {
		return err
	}
	defer term.close()

	frames, err := play(term, steps, painter)
	if err != nil {
		return err
	}
	if strings.HasSuffix(o.output, ".gif") {
		return saveAnimation(o.output, frames, painter)
	}
	return saveScreen(o.output, term.screen(), painter)
}
