package csifile

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/arrayfile"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

var answerGrid = csi.Grid{Samples: 4, Subcarriers: 3, Rows: 2, Cols: 1, RowSpacing: 0.5, ColSpacing: 0.5}

func answerBytes(t testing.TB, name string, variables ...arrayfile.Variable) []byte {
	var out bytes.Buffer
	if err := output(name, variables).Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func readAnswerFrom(t *testing.T, content []byte) ([]complex128, []csi.Path, error) {
	path := filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadAnswer(t.Context(), path, answerGrid, 1)
}

func TestAnAnswerMayLeaveOutItsShortAxes(t *testing.T) {
	h := arrayfile.Variable{Name: "H", Shape: []int{3, 2}, Complex: true, Data: []complex128{1, 2i, 3, 4i, 5, 6i}}
	for _, name := range []string{"out.npz", "out.mat"} {
		if got, paths, err := readAnswerFrom(t, answerBytes(t, name, h)); err != nil || paths != nil || !slices.Equal(got, h.Data) {
			t.Errorf("%s: %v, %v, %v", name, got, paths, err)
		}
	}
}

func TestAnAnswerOfNoPathsIsAnAnswer(t *testing.T) {
	for _, name := range []string{"out.npz", "out.mat"} {
		h, paths, err := readAnswerFrom(t, answerBytes(t, name, pathVariables(answerGrid, nil)...))
		if err != nil || h != nil || len(paths) > 0 {
			t.Errorf("%s: %v, %v, %v", name, h, paths, err)
		}
	}
}

func FuzzReadAnswer(f *testing.F) {
	f.Add(answerBytes(f, "out.mat", samplesVariable("H", answerGrid, make([]complex128, 6))))
	f.Add(answerBytes(f, "out.mat", pathVariables(answerGrid, []csi.Path{{Gain: 1}, {Gain: 2i}})...))
	f.Fuzz(func(t *testing.T, content []byte) {
		if h, _, err := readAnswerFrom(t, content); err == nil && h != nil && len(h) != answerGrid.SampleSize() {
			t.Errorf("%d entries", len(h))
		}
	})
}
