package arrayfile

import (
	"bytes"
	"fmt"
	"io"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

func TestTablesOfEntries(t *testing.T) {
	want := []complex128{1 + 2i, 3.5, -5i, 7 - 8i}
	for name, table := range map[string]string{
		"plain":    "t,f,v,h,re,im\n0,0,0,0,1,2\n0,0,0,1,3.5,0\n1,0,0,0,0,-5\n1,0,0,1,7,-8\n",
		"from 1":   "im,h,re,t\n-8,2,7,2\n2,1,1,1\n0,2,3.5,1\n-5,1,0,2",
		"mixed":    "t,h,re,im\n0,1,1,2\n0,2,3.5,0\n1,1,0,-5\n1,2,7,-8\n",
		"savetxt":  "# t,h,re,im\n0.0e+00,0.0e+00,1.0e+00,2\n0,1.0,3.5,0\n1,0,0,-5\n1,1,7,-8\n",
		"pandas":   ",t,h,re,im\n0,0,0,1,2\n1,0,1,3.5,0\n2,1,0,0,-5\n3,1,1,7,-8\n",
		"European": "\ufeffDrive 3\r\nTime;Col;Real;Imag;Note\r\n0;0;1;2;a\r\n\r\n0;1;3,5;0;b\r\n1;0;0;-5;\r\n1;1;7;-8;\r\n",
	} {
		f := mustParse(t, []byte(table), Options{})
		a := f.Arrays[0]
		got := byRow(t, a)
		if !slices.Equal(a.Shape, []int{2, 1, 1, 2}) || a.Axes != "t,f,v,h" || !slices.Equal(got, want) || f.Warnings != nil {
			t.Errorf("%s: %s holds %v, with %q", name, a, got, f.Warnings)
		}
	}
}

func TestMatricesOfComplexCells(t *testing.T) {
	for tool, table := range map[string]string{
		"pasted":        "```csv\n,,\n1+2I,3+0I\n-1.5E-07i,-250-1i\n,\n```\n",
		"csvwrite":      "1+2i,3+0i\n-0-1.5e-07i,-250-1i\n",
		"savetxt":       "# H\n (1.0e+00+2.0e+00j)  (3.0e+00+0.0e+00j)\n (0.0e+00+-1.5e-07j)  (-2.5e+02-1.0e+00j)\n",
		"pandas":        "first,second\n(1+2j),(3+0j)\n-1.5e-07j,(-250-1j)\n",
		"a spreadsheet": "\ufeffDrive 3;;\r\n\"1 + 2i\";3;\r\n\u22121,5E-07i;-250-1i;\r\n\r\n",
	} {
		f := mustParse(t, []byte(table), Options{})
		a := f.Arrays[0]
		if got := byRow(t, a); !slices.Equal(got, []complex128{1 + 2i, 3, -1.5e-7i, -250 - 1i}) ||
			!slices.Equal(a.Shape, []int{2, 2}) || f.FromMatlab == strings.Contains(table, "j") {
			t.Errorf("%s: %s holds %v", tool, a, got)
		}
	}
}

func TestClocksOfNumPy(t *testing.T) {
	for descr, unit := range map[string]string{"'<M8[ns]'": "ns", "'<m8[us]'": "us"} {
		a := mustParse(t, npyOf(descr, "(2,)", pack(little, []int64{-5, 1 << 60})), Options{}).Arrays[0]
		if got := byRow(t, a); a.Unit != unit || !slices.Equal(got, []complex128{-5, 1 << 60}) {
			t.Errorf("%s gave %v in %q", descr, got, a.Unit)
		}
	}
}

func TestWhatATableLeavesOutIsSaid(t *testing.T) {
	f := mustParse(t, []byte("t,a,re,im,time_s\n1,0,1,2,0\n1,1,nan,nan,0\n2,0,5,6,0.1\n"), Options{})
	got := byRow(t, f.Arrays[0])
	if f.Arrays[0].Axes != "t,f,a" || got[2] != 5+6i || !cmplx.IsNaN(got[1]) || !cmplx.IsNaN(got[3]) {
		t.Errorf("%s holds %v", f.Arrays[0], got)
	}
	for _, want := range []string{"no row for 1 of its 4 entries, the first being t=2, a=1", `"time_s" is not used`} {
		if !strings.Contains(strings.Join(f.Warnings, ""), want) {
			t.Errorf("got %q, want %q", f.Warnings, want)
		}
	}
}

func TestAmbiguousTablesAreRefused(t *testing.T) {
	for table, want := range map[string]string{
		"t,f,re\n0,0,1\n":                       `no column im; it has "t", "f", "re", but needs t,f,v,h,re,im`,
		"0,0,1,2\n":                             "must come after the header",
		"t,re,im\n0.0005,1,2\n":                 `line 2, t is "0.0005", but must be an index`,
		"f,re,im\n-1,1,2\n":                     "must be an index",
		"t,re,im\n2,1,2\n3,1,2\n":               "the lowest t is 2",
		"t,re,im\n0,1,2\n2000000000,1,2\n":      "but it has only 2 rows",
		"t,re,im\n0,1,2\n0,3,4\n":               "lines 2 and 3 both give t=0",
		"t,rx,re,im\n0,0,1,2\n0,1,3,4\n":        `if "rx" tells them apart`,
		"t;re;im\n0;1.036;-908\n":               "its point could be a thousands separator",
		"1 2i,3+4i\n":                           `column 1 is "1 2"`,
		"1+2i,3+4i\n,\n5+6i,7+8i\n":             "line 2 has 0 cells",
		"1+2i,3+4i\n5+6i\n":                     "line 2 has 1 cells",
		"1+2i,3+4i\n5+6i,7+xi\n":                `on line 2, column 2 is "+x"`,
		",0,1\n0,(1+2j),(3+4j)\n":               "line 1 has no complex number",
		"0,1\n(1+2j),(3+4j)\n":                  "line 1 has no complex number",
		"t,H\n0,1+2i\n1,3+4i\n":                 "column 1 has only real numbers",
		"1,234+2i\t3+4i\n":                      "thousands separator",
		"t,re,im\n0,1,\n":                       "im is empty",
		"t,a,h,re,im\n0,0,0,1,2\n":              "both a and v or h",
		"t\tre\tim\n0\t1,234\t2\n1\t3,456\t2\n": "thousands separator",
	} {
		if err := firstFault(t, []byte(table)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
}

func TestRawDumps(t *testing.T) {
	for dtype, c := range map[string]struct {
		data []byte
		want []complex128
	}{
		"int16":     {pack(little, []int16{0x380, -2}), []complex128{0x380, -2}}, // which begins as a pickle does
		">int16":    {pack(big, []int16{1, -2}), []complex128{1, -2}},
		"u1":        {[]byte("t,"), []complex128{'t', ','}},
		"complex64": {pack(little, []complex64{1 + 2i, -3i}), []complex128{1 + 2i, -3i}},
		">c16":      {pack(big, []complex128{1 + 2i, -3i}), []complex128{1 + 2i, -3i}},
	} {
		if got := byRow(t, mustParse(t, c.data, Options{DType: dtype}).Arrays[0]); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", dtype, got, c.want)
		}
	}
	for _, c := range []struct {
		data        []byte
		dtype, want string
	}{
		{make([]byte, 8), "", "add --dtype and --shape"},
		{make([]byte, 8), "int12", "must be complex64"},
		{make([]byte, 12), "complex64", "not a whole number of complex64"},
		{written(t, "a.npy", smallVariable), "int16", "leave it out"},
	} {
		r := io.NewSectionReader(bytes.NewReader(c.data), 0, int64(len(c.data)))
		if _, err := parse(t.Context(), r, Options{DType: c.dtype}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("--dtype %q: got %v, want %q", c.dtype, err, c.want)
		}
	}
}
