package arrayfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// sample returns a file that testdata/make.py or make.m wrote.
func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func mustParse(t *testing.T, data []byte, o Options) *File {
	t.Helper()
	f, err := parse(t.Context(), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func mustFind(t *testing.T, f *File, name string) Array {
	t.Helper()
	a, found := f.Find(name)
	if !found {
		t.Fatalf("%s has no %s, but %v", f.Format, name, f.Arrays)
	}
	return a
}

func ramp(count int) []complex128 {
	return series(count, func(i float64) complex128 { return complex(i, -2*i) })
}

// expect holds an array to a shape, and to values with the last index fastest.
func expect(t *testing.T, f *File, name string, values []complex128, shape ...int) {
	t.Helper()
	a := mustFind(t, f, name)
	if got := byRow(t, a); !slices.Equal(a.Shape, shape) || !slices.Equal(got, values) {
		t.Errorf("%s: %s holds %v, want %v %v", f.Format, a, got, shape, values)
	}
}

func TestStructsAndCellsAreAlikeInEveryVersion(t *testing.T) {
	for _, name := range []string{"v5.mat", "v7.mat", "v73.mat", "octave.txt", "octave.h5"} {
		t.Run(name, func(t *testing.T) {
			f := mustParse(t, sample(t, name), Options{})
			for _, typed := range []string{"s.H", "s(1).H", "/s/H"} {
				expect(t, f, typed, ramp(60), 5, 4, 3)
			}
			for _, typed := range []string{"c{2}.H", "c{2,1}.H", "c{ 2, 1 }(1).H"} {
				expect(t, f, typed, ramp(6), 2, 3)
			}
			expect(t, f, "c{1,2}", []complex128{7}, 1, 1)
			expect(t, f, "c{1}", nil, 0, 0)
			expect(t, f, "users(2).H", ramp(6), 3, 2)
			expect(t, f, "users(1,2).dv", []complex128{0.7}, 1, 1)
			second := mustFind(t, f, "users(1,2).H")
			own := mustFind(t, f, "users(2).dv").StepsUpFrom(second)
			other := mustFind(t, f, "users(1).dv").StepsUpFrom(second)
			if second.Name != "users(2).H" || own != 1 || other != -1 || !f.FromMatlab {
				t.Errorf("%s lies %d and %d steps from the two dv", second.Name, own, other)
			}
			if note := mustFind(t, f, "s.note"); !errors.Is(note.Unusable, ErrNotNumbers) || len(f.Inside("s")) != 2 {
				t.Errorf("s holds %v", f.Inside("s"))
			}
			for _, absent := range []string{"", "s", "H", "users.H", "c{0}", "c{2}.Hx", "trap", "offset", "#refs#/c"} {
				if a, found := f.Find(absent); found {
					t.Errorf("%q names %s", absent, a)
				}
			}
		})
	}
}

func TestOctavesOtherTypes(t *testing.T) {
	text := sample(t, "octave.txt")
	for _, data := range [][]byte{text, bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))} {
		f := mustParse(t, data, Options{})
		expect(t, f, "times", []complex128{0, 0.25, 0.5, 0.75, 1}, 1, 5)
		expect(t, f, "counts", []complex128{1, -2, 3, 4}, 2, 2)
		expect(t, f, "odd", []complex128{complex(math.Inf(1), 0), complex(math.Inf(-1), 0), 1.5}, 1, 3)
	}
	binary := mustParse(t, sample(t, "octave.h5"), Options{})
	expect(t, binary, "times", []complex128{0, 0.25, 0.5, 0.75, 1}, 1, 5)
	expect(t, binary, "counts", []complex128{1, -2, 3, 4}, 2, 2)
	const head = "# name: H\n# type: complex matrix\n"
	for body, want := range map[string]string{
		"# rows: 2\n# columns: 2\n (1,2) (3,4)\n (5,6)": "ends after 3 values",
		"# rows: 1\n# columns: 2\n (1,2) (3,":           `line 5, a value is "(3,"`,
		"# ndims: 2\n 99999999 99999999\n":              "over the limit",
		"# ndims: 2\n 2 x\n":                            `a size is "x"`,
		"":                                              `"# ndims:" is missing`,
	} {
		if err := firstFault(t, []byte(head+body)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", body, err, want)
		}
	}
}

func matCell(name string, cells ...[]byte) []byte {
	return matMatrix(little, name, mxCell, []int32{1, int32(len(cells))}, cells...)
}

func TestAnArrayBeyondTheListIsFoundByName(t *testing.T) {
	data := matOf(little, matCell("c", slices.Repeat([][]byte{narrowMatrix(little)}, 3*MaxArrays+5)...))
	name := fmt.Sprintf("c{%d}", 3*MaxArrays+2)
	f := mustParse(t, data, Options{Wanted: []string{name}})
	if !f.HasUnlisted || len(f.Arrays) != MaxArrays+1 {
		t.Errorf("%d arrays are listed", len(f.Arrays))
	}
	expect(t, f, name, []complex128{1 + 5i, 3 + 7i, 2 - 6i, 4 + 8i}, 2, 2)
}

func TestNestingIsLimited(t *testing.T) {
	cell := narrowMatrix(little)
	for range 2 * mostDepth {
		cell = matCell("c", cell)
	}
	text := strings.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 2*mostDepth)
	for _, data := range [][]byte{matOf(little, cell), []byte(text)} {
		if err := firstFault(t, data); !errors.Is(err, errTooDeep) {
			t.Errorf("%.20q: got %v", data, err)
		}
	}
	liar := matMatrix(little, "c", mxCell, []int32{1 << 15, 1 << 15}, narrowMatrix(little))
	if err := firstFault(t, matOf(little, liar)); !errors.Is(err, errTruncated) {
		t.Errorf("a billion cells: got %v", err)
	}
}
