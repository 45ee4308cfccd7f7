// Package build says which build of the program this is.
package build

import (
	"runtime/debug"
	"strings"
)

// Version returns the module's version, which in a checkout names the commit, or else "development".
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "development"
}
