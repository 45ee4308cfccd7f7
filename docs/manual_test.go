//go:build unix

// Package docs_test follows the manual's links, and runs its commands.
package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\p{L}\p{N}_ -]`)
)

// files returns the files that match the patterns, of which each must match some.
func files(t *testing.T, patterns ...string) (paths []string) {
	for _, pattern := range patterns {
		matches, err := filepath.Glob(pattern)
		if err != nil || len(matches) == 0 {
			t.Fatalf("nothing matches %s: %v", pattern, err)
		}
		paths = append(paths, matches...)
	}
	return paths
}

// pages returns the text of each page by its path.
func pages(t *testing.T) map[string]string {
	texts := map[string]string{}
	for _, path := range files(t, "*.md", "../README.md") {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(content)
	}
	return texts
}

func withoutCode(page string) string { return fencedBlock.ReplaceAllString(page, "") }

// hasAnchor makes anchors of a page's headings as GitHub does.
func hasAnchor(page, anchor string) bool {
	for _, match := range heading.FindAllStringSubmatch(withoutCode(page), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		if strings.ReplaceAll(words, " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestLinksLeadSomewhereAndReachEveryPage(t *testing.T) {
	texts := pages(t)
	reached := map[string]bool{}
	for path, page := range texts {
		for _, match := range link.FindAllStringSubmatch(withoutCode(page), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(match[1], "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
				target = strings.TrimPrefix(target, "../docs/")
				reached[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is missing", path, match[1])
			} else if anchor != "" && !hasAnchor(texts[target], anchor) {
				t.Errorf("%s links to %s, but there is no such heading", path, match[1])
			}
		}
	}
	for _, path := range files(t, "*.md", "figures/*.svg", "pictures/*.png", "pictures/*.gif") {
		if !reached[path] {
			t.Errorf("nothing links to %s", path)
		}
	}
}

// TestCommandsRun gives each page's sh blocks to a real shell, in order, in a folder of their own.
// The mdmp that they find is this program, which runs them at small sizes.
func TestCommandsRun(t *testing.T) {
	bin := t.TempDir()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(self, filepath.Join(bin, "mdmp")); err != nil {
		t.Fatal(err)
	}
	for path, page := range pages(t) {
		var script strings.Builder
		for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
			if block[1] == "sh" {
				script.WriteString(block[2])
			}
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "docs", "examples"), os.DirFS("examples")); err != nil {
				t.Fatal(err)
			}
			const withoutGo = "go() { :; }\n" // it would install mdmp, and run this test again
			shell := exec.CommandContext(t.Context(), "sh", "-exc", withoutGo+script.String())
			shell.Dir = folder
			shell.Env = append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"), "TERM=xterm-256color", "LC_ALL=C.UTF-8")
			var trace strings.Builder
			shell.Stderr = &trace
			if err := shell.Run(); err != nil {
				t.Errorf("%v:\n%s", err, &trace)
			}
		})
	}
}
