package screen

import (
	"cmp"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/term"
	"github.com/muesli/termenv"
)

// Profile says how many colours a terminal has, from its name and the NAME=value entries of its environment.
// Asking the terminal itself would hang on one that does not answer.
func Profile(terminal string, environment []string) termenv.Profile {
	has := func(name string) bool { return lookUp(environment, name) != "" }
	mentions := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(terminal, word) })
	}
	monochrome := strings.HasPrefix(terminal, "vt") && !mentions("color") || strings.HasSuffix(terminal, "-mono")
	switch {
	case has("NO_COLOR") || terminal == "" || terminal == "dumb" || monochrome:
		return termenv.Ascii
	case has("COLORTERM") || mentions("256", "direct", "kitty", "alacritty", "ghostty", "wezterm", "foot"):
		return termenv.ANSI256
	case mentions("screen", "tmux"): // they reduce the colours to what the terminal around them has
		return termenv.ANSI256
	}
	return termenv.ANSI
}

// NeedsASCII reports whether a terminal cannot show braille: it is Linux's console, whose font has none, or its locale
// is not UTF-8. No locale at all says nothing, since containers and SSH clients often pass none on.
func NeedsASCII(terminal string, environment []string) bool {
	locale := cmp.Or(lookUp(environment, "LC_ALL"), lookUp(environment, "LC_CTYPE"), lookUp(environment, "LANG"))
	isUTF8 := strings.Contains(strings.ReplaceAll(strings.ToLower(locale), "-", ""), "utf8")
	return terminal == "linux" || strings.HasPrefix(terminal, "linux-") || locale != "" && !isUTF8
}

func lookUp(environment []string, name string) string {
	for _, entry := range slices.Backward(environment) {
		if value, found := strings.CutPrefix(entry, name+"="); found {
			return value
		}
	}
	return ""
}

// NewRenderer returns a renderer for an output of this process.
// lipgloss gives no colour to a terminal whose name it does not know, such as screen; Profile decides for those.
func NewRenderer(out io.Writer) *lipgloss.Renderer {
	r := lipgloss.NewRenderer(out)
	file, isFile := out.(term.File)
	isTerminal := isFile && term.IsTerminal(file.Fd())
	if isTerminal && r.ColorProfile() == termenv.Ascii && !r.Output().EnvNoColor() {
		r.SetColorProfile(Profile(os.Getenv("TERM"), os.Environ()))
	}
	return r
}
