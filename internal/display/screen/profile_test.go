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

func TestNeedsASCII(t *testing.T) {
	for setup, want := range map[string]bool{
		"xterm": false, "xterm LANG=": false, "xterm LANG=C.utf8": false, "xterm LC_CTYPE=UTF-8 LANG=C": false,
		"linux LANG=en_GB.UTF-8": true, "xterm LANG=de_DE@euro": true, "xterm LC_ALL=C LANG=en_GB.UTF-8": true,
	} {
		words := strings.Fields(setup)
		if got := NeedsASCII(words[0], words[1:]); got != want {
			t.Errorf("%s: got %v", setup, got)
		}
	}
}
