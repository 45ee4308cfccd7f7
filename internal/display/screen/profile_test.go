package screen

import (
	"strings"
	"testing"

	"github.com/muesli/termenv"
)

func TestProfile(t *testing.T) {
	for line, want := range map[string]termenv.Profile{
		"": termenv.Ascii, "dumb": termenv.Ascii, "vt100": termenv.Ascii,
		"xterm": termenv.ANSI, "xterm NO_COLOR=": termenv.ANSI,
		"xterm COLORTERM=truecolor": termenv.ANSI256,
		"xterm-kitty":               termenv.ANSI256, "xterm-kitty NO_COLOR=1": termenv.Ascii,
		"screen": termenv.ANSI256, "screen NO_COLOR=1": termenv.Ascii, "xterm-mono": termenv.Ascii,
	} {
		term, environment, _ := strings.Cut(line, " ")
		if got := Profile(term, strings.Fields(environment)); got != want {
			t.Errorf("%q: profile %v, want %v", line, got, want)
		}
	}
}
