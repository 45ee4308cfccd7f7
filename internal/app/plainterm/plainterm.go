// Package plainterm keeps Bubble Tea from asking the terminal for its colours at
// start-up, which stalls every command for five seconds on a terminal that does not answer.
//
// Bubble Tea asks in its init, unless TERM is dumb. Go initialises first the packages
// whose imports are ready, so this one must import nothing but os. A test on a silent terminal guards the order.
package plainterm

import "os"

var term, hadTerm = os.LookupEnv("TERM")

func init() { _ = os.Setenv("TERM", "dumb") }

// Restore puts TERM back. It is the first thing that main does.
func Restore() {
	if hadTerm {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
