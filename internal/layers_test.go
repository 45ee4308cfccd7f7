package internal_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/mdmp-explorer/mdmp/"

// layers lists the folders from the top down. A package may import its own layer and those below it.
var layers = []string{
	".",
	"internal/app",
	"ui",
	"internal/display",
	"internal/experiment",
	"model",
	"presets",
	"internal/source",
	"internal/theory",
	"internal/predictor",
	"mdmpcore",
	"channelgen",
	"mdmpcore/csi/csifile",
	"internal/file",
	"internal/receiver",
	"internal/num",
	"internal/run",
	"mdmpcore/csi",
}

// layerOf returns the place of the nearest folder that holds a package, or −1.
func layerOf(folder string) int {
	for {
		if place := slices.Index(layers, folder); place >= 0 {
			return place
		}
		folder = path.Dir(folder)
		if folder == "." {
			return -1
		}
	}
}

// imports returns the project's own packages that each source file imports, under any build tag. Tests may import anything.
func imports(t *testing.T) map[string][]string {
	root := os.DirFS("..")
	found := map[string][]string{}
	err := fs.WalkDir(root, ".", func(file string, _ fs.DirEntry, err error) error {
		if file == "docs" { // its tools are modules of their own
			return fs.SkipDir
		}
		if err != nil || path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), path.Join("..", file), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		found[file] = nil
		for _, spec := range parsed.Imports {
			if folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours {
				found[file] = append(found[file], folder)
			}
		}
		return nil
	})
	if err != nil || len(found["main.go"]) == 0 {
		t.Fatalf("the sources were not read: %v", err)
	}
	return found
}

func TestImportsRunDown(t *testing.T) {
	for file, folders := range imports(t) {
		own := layerOf(path.Dir(file))
		if own < 0 {
			t.Errorf("%s is in no layer", file)
		}
		for _, folder := range folders {
			if layerOf(folder) < own {
				t.Errorf("%s imports %s, which is above it", file, folder)
			}
		}
	}
}

func TestNoEstimatorCanSeeTheTruth(t *testing.T) {
	for file, folders := range imports(t) {
		estimates := strings.HasPrefix(file, "mdmpcore/") || strings.HasPrefix(file, "internal/predictor/")
		if estimates && slices.Contains(folders, "channelgen") {
			t.Errorf("%s imports the channel generator", file)
		}
	}
}
