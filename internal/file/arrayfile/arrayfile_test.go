package arrayfile

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func parseBytes(data []byte) (*File, error) {
	return parse(context.Background(), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), Options{})
}

// byRow returns an array's values with the last index fastest, as NumPy's ravel does.
func byRow(t *testing.T, a Array) []complex128 {
	t.Helper()
	values, err := a.Values(t.Context(), 1<<20)
	if err != nil {
		t.Fatalf("%s: %v", a, err)
	}
	if !a.Fortran {
		return values
	}
	ordered := make([]complex128, len(values))
	for i, value := range values {
		at := 0
		for _, n := range a.Shape {
			at, i = at*n+i%n, i/n
		}
		ordered[at] = value
	}
	return ordered
}

// firstFault returns the first error in opening a file and reading all of it.
func firstFault(t *testing.T, data []byte) error {
	f, err := parseBytes(data)
	for i := 0; err == nil && i < len(f.Arrays); i++ {
		err = f.Arrays[i].Read(t.Context(), func(bool, int, []float64) {})
	}
	return err
}

func series(count int, of func(i float64) complex128) (values []complex128) {
	for i := range count {
		values = append(values, of(float64(i)))
	}
	return values
}

func pack(order binary.ByteOrder, values any) []byte {
	data, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return data
}

var little, big = binary.LittleEndian, binary.BigEndian

func npyWith(version byte, header string, data []byte) []byte {
	size := pack(little, uint32(len(header)))[:min(4, 2*version)]
	return slices.Concat([]byte(npyMagic), []byte{version, 0}, size, []byte(header), data)
}

func npyOf(descr, shape string, data []byte) []byte {
	return npyWith(1, fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }\n", descr, shape), data)
}

// zipOf stores one member under a header that may lie.
func zipOf(header zip.FileHeader, data []byte) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	create := archive.CreateHeader
	if header.UncompressedSize64 != 0 {
		create, header.CompressedSize64 = archive.CreateRaw, uint64(len(data))
	}
	member, _ := create(&header)
	_, _ = member.Write(data)
	_ = archive.Close()
	return out.Bytes()
}

func matElement(order binary.ByteOrder, kind uint32, data []byte) []byte {
	if len(data) > 0 && len(data) <= 4 {
		return slices.Concat(pack(order, uint32(len(data))<<16|kind), data, make([]byte, 4-len(data)))
	}
	return slices.Concat(pack(order, []uint32{kind, uint32(len(data))}), data, make([]byte, -len(data)&7))
}

func matMatrix(order binary.ByteOrder, name string, flags uint32, shape []int32, parts ...[]byte) []byte {
	return matElement(order, miMatrix, slices.Concat(matElement(order, miUint32, pack(order, []uint32{flags, 0})),
		matElement(order, miInt32, pack(order, shape)), matElement(order, miInt8, []byte(name)), slices.Concat(parts...)))
}

func matCompressed(order binary.ByteOrder, element []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(element)
	_ = w.Close()
	return append(pack(order, []uint32{miCompressed, uint32(out.Len())}), out.Bytes()...)
}

func matOf(order binary.ByteOrder, variables ...[]byte) []byte {
	return slices.Concat(fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file"), pack(order, []uint16{0x100, 'M'<<8 | 'I'}), slices.Concat(variables...))
}

// narrowMatrix is [1+5i 3+7i; 2-6i 4+8i], with its doubles stored as small integers, as MATLAB does.
func narrowMatrix(order binary.ByteOrder) []byte {
	return matMatrix(order, "H", mxDouble|complexFlag, []int32{2, 2}, matElement(order, 2, []byte{1, 2, 3, 4}), matElement(order, 3, pack(order, []int16{5, -6, 7, 8})))
}

func written(t testing.TB, name string, variables ...Variable) []byte {
	t.Helper()
	var out bytes.Buffer
	write, err := Writer(name)
	if err == nil {
		err = write(&out, variables)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

var smallVariable = Variable{Name: "H", Shape: []int{2, 3}, Complex: true, Data: []complex128{1, 2i, 3, 4i, 5, 6i}}

func TestPublicSamples(t *testing.T) {
	const folder = "../../../../shared/data/formats"
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Skipf("the public sample files are absent: %v", err)
	}
	type arrays = map[string][]complex128
	ramp := arrays{"complex128 (2, 3, 4)": series(24, func(i float64) complex128 { return complex(i, -i) })}
	cube := arrays{"test3dmatrix: double (2, 3, 4)": {1, 7, 13, 19, 3, 9, 15, 21, 5, 11, 17, 23, 2, 8, 14, 20, 4, 10, 16, 22, 6, 12, 18, 24}}
	circle := arrays{"testcomplex: complex double (1, 9)": series(9, func(i float64) complex128 { return cmplx.Rect(1, i*math.Pi/4) })}
	values := map[string]arrays{
		"gonpy_c8_1.npy":                             {"complex64 (8)": {0, 1, 2, 3, 4, 5, 6, 7}},
		"ndarraynpy_c128_big_endian_fortran.npy":     ramp,
		"ndarraynpy_c128_little_endian_fortran.npy":  ramp,
		"ndarraynpy_c128_little_endian_standard.npy": ramp,
		"npyio_float64_forder.npz":                   {"arr0: float64 (2, 3)": {0, 2, 4, 1, 3, 5}, "arr1: float64 (6, 1)": {0, 1, 2, 3, 4, 5}},
		"npyz_compressed.npz":                        {"ints: int64 (4)": {1, 2, 3, 4}, "floats: float64 (2, 1)": {1, 2}},
		"numpy_win64python2.npy":                     {"float64 (2)": {1, 1}},
		"scipy_test3dmatrix_6.1_SOL2.mat":            cube,
		"scipy_test3dmatrix_7.4_GLNX86.mat":          cube,
		"scipy_testcomplex_6.1_SOL2.mat":             circle,
		"scipy_testcomplex_6.5.1_GLNX86.mat":         circle,
		"scipy_testcomplex_7.4_GLNX86.mat":           circle,
		"scipy_testhdf5_7.4_GLNX86.mat":              {"testdouble: float64 (1, 9)": series(9, func(i float64) complex128 { return complex(i*math.Pi/4, 0) })},
		"matjl_v73_complex.mat":                      {"imaginary: complex128 (1, 7)": {1, -1, 1 + 1i, 1 - 1i, -1 + 1i, -1 - 1i, 1i}},
		"matjl_v73_array.mat": {
			"a1x2: float64 (1, 2)": {1, 2}, "a2x1: float64 (2, 1)": {1, 2}, "a2x2: float64 (2, 2)": {1, 3, 4, 2},
			"a2x2x2: float64 (2, 2, 2)": {1, 1, 3, 2, 4, 3, 2, 4}, "empty: double (0, 0)": {},
		},
	}
	refused := map[string]string{"scipy_testcomplex_4.2c_SOL2.mat": "v4"}
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) {
			f, err := Open(t.Context(), filepath.Join(folder, entry.Name()), Options{})
			if version, ok := refused[entry.Name()]; ok {
				if message := fmt.Sprint(err); !strings.Contains(message, "MAT "+version) || !strings.Contains(message, "'-v7')") {
					t.Errorf("got %v, want the conversion from %s", err, version)
				}
				return
			} else if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = f.Close() }()
			want := values[entry.Name()]
			f.Arrays = slices.DeleteFunc(f.Arrays, func(a Array) bool { return a.Name == "string" })
			if len(f.Arrays) != len(want) {
				t.Fatalf("got %v, want %d arrays", f.Arrays, len(want))
			}
			for _, a := range f.Arrays {
				if got := byRow(t, a); !slices.EqualFunc(got, want[a.String()], func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-15 }) {
					t.Errorf("%s is %v, want %v", a, got, want)
				}
			}
		})
	}
}

func TestValidFiles(t *testing.T) {
	pair, square := []complex128{1 + 2i, -3 - 4i}, []complex128{1 + 5i, 3 + 7i, 2 - 6i, 4 + 8i}
	const header = "{'descr': '<c16', 'fortran_order': False, 'shape': (2,), }\n"
	for name, c := range map[string]struct {
		file []byte
		want []complex128
	}{
		"version 2":      {npyWith(2, header, pack(little, pair)), pair},
		"version 3":      {npyWith(3, header, pack(little, pair)), pair},
		"big complex64":  {npyOf("'>c8'", "(2,)", pack(big, []complex64{1 + 2i, -3 - 4i})), pair},
		"Fortran":        {npyWith(1, `{"shape":(2L,3L),"fortran_order":True,"descr":"|u1"}`, []byte{1, 4, 2, 5, 3, 255}), []complex128{1, 2, 3, 4, 5, 255}},
		"scalar":         {npyOf("'|i1'", "()", []byte{255}), []complex128{-1}},
		"big int32":      {npyOf("'>i4'", "(2,)", pack(big, []int32{-70000, 3})), []complex128{-70000, 3}},
		"float16":        {npyOf("'<f2'", "(4,)", pack(little, []uint16{0x3c00, 0xc100, 1, 0x7c00})), []complex128{1, -2.5, 0x1p-24, complex(math.Inf(1), 0)}},
		"deflated":       {zipOf(zip.FileHeader{Name: "H.npy", Method: zip.Deflate}, npyWith(1, header, pack(little, pair))), pair},
		"little MAT":     {matOf(little, narrowMatrix(little)), square},
		"big MAT":        {matOf(big, narrowMatrix(big)), square},
		"compressed MAT": {matOf(big, matCompressed(big, narrowMatrix(big))), square},
		"nameless":       {matOf(little, narrowMatrix(little), matMatrix(little, "", 9, []int32{1, 1}, matElement(little, 2, []byte{1}))), square},
	} {
		if f, err := parseBytes(c.file); err != nil || len(f.Arrays) != 1 {
			t.Errorf("%s: %v, %v", name, f, err)
		} else if got := byRow(t, f.Arrays[0]); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	tiny := npyOf("'|u1'", "(1,)", []byte{1})
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "empty"},
		{[]byte("\x00\x00\x00"), "not a .npy, .npz, MAT"},
		{[]byte("time,re,im\n"), "no rows follow"},
		{[]byte("Octave-1-L\x00"), "convert it in Octave"},
		{[]byte("CDF\x02\x00"), "nccopy -k nc4"},
		{[]byte("\x1f\x8b\x08\x00"), "gzip"},
		{[]byte("\x80\x04\x95"), "pickle"},
		{[]byte("\x89HDF\r\n\x1a\n"), "truncated"},
		{append([]byte("MATLAB 7.3"), make([]byte, 600)...), "MAT v7.3"},
		{pack(big, []uint32{1000, 1, 9, 1, 2}), "MAT v4"},
		{npyWith(4, "", nil), "format 1, 2 or 3"},
		{[]byte(npyMagic + "\x02\x00\xff\xff\xff\xff"), "header claims 4294967295 bytes"},
		{npyWith(1, "{'descr': '<f8'}", nil), "lacks"},
		{npyOf("'|O'", "(2,)", nil), "pickled"},
		{npyOf("[('real', '<f8'), ('imag', '<f8')]", "(2,)", nil), "structured"},
		{npyOf("'<c32'", "(1,)", make([]byte, 32)), "its type is '<c32'"},
		{npyOf("'<c16'", "(-1, 2)", nil), "negative"},
		{npyOf("'<c16'", "(4294967296, 4294967296)", nil), "over the limit"},
		{npyOf("'<c16'", "(99999999999999999999,)", nil), "over the limit"},
		{npyOf("'<c16'", "(1000, 1000)", nil), "needs 16000000 bytes, and 0 are there"},
		{slices.Concat(tiny, tiny), "several arrays were joined"},
		{zipOf(zip.FileHeader{Name: "archive/data.pkl"}, nil), "PyTorch"},
		{zipOf(zip.FileHeader{Name: "H.npy", Method: zip.Deflate, UncompressedSize64: 1 << 40}, tiny), "over the limit"},
		{zipOf(zip.FileHeader{Name: "H.npy", Method: zip.Deflate, UncompressedSize64: 1 << 30}, tiny), "more than the zip can hold"},
		{zipOf(zip.FileHeader{Name: "H.npy", Method: 12, UncompressedSize64: 99}, tiny), "numpy.savez"},
		{zipOf(zip.FileHeader{Name: "H.npy", CRC32: 1, UncompressedSize64: uint64(len(tiny))}, tiny), "checksum"},
		{matOf(little, make([]byte, 8)), "no variable begins at byte 128"},
		{matOf(little, matMatrix(little, "H", mxDouble, []int32{1 << 20, 1 << 20})), "over the limit"},
		{matOf(little, matMatrix(little, "H", mxDouble, []int32{1000, 1000}, matElement(little, miDouble, make([]byte, 8)))), "has 8 bytes"},
		{matOf(little, matCompressed(little, pack(little, []uint32{miMatrix, 1 << 31}))), "cannot hold"},
	} {
		if err := firstFault(t, c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.file, err, c.want)
		}
	}
	if _, err := Open(t.Context(), t.TempDir(), Options{}); err == nil || !strings.Contains(err.Error(), "not a regular file") {
		t.Errorf("a folder: %v", err)
	}
}

func TestWhatLiesBesideTheArray(t *testing.T) {
	f, err := parseBytes(matOf(little, matMatrix(little, "cell", 1, []int32{0, 0}), matMatrix(little, "struct", 2, []int32{1, 1}),
		matMatrix(little, "sparse", 5, []int32{1 << 20, 1 << 20}), matMatrix(little, "logical", 9|logicalFlag, []int32{1, 2}, matElement(little, 2, []byte{0, 1})), narrowMatrix(little)))
	if err != nil || len(f.Arrays) != 5 || f.Arrays[4].Unusable != nil {
		t.Fatalf("%v, %v", f, err)
	}
	for _, a := range f.Arrays[:4] {
		if !errors.Is(a.Unusable, ErrNotNumbers) || !strings.Contains(a.Unusable.Error(), "MATLAB "+a.Name) {
			t.Errorf("%s: %v", a.Name, a.Unusable)
		}
	}
	if f, err = parseBytes(zipOf(zip.FileHeader{Name: "__MACOSX/._H.npy"}, []byte("attributes"))); err != nil || len(f.Arrays) != 0 {
		t.Errorf("the Finder's attributes gave %v, %v", f, err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for i, file := range [][]byte{written(t, "a.npy", smallVariable), written(t, "a.npz", smallVariable), written(t, "a.mat", smallVariable), matOf(little, matCompressed(little, narrowMatrix(little)))} {
		for n := range file {
			if f, err := parseBytes(file[:n]); err == nil && len(f.Arrays) > 0 {
				t.Errorf("file %d opens with %d of its %d bytes", i, n, len(file))
			}
		}
	}
}

func TestRoundTrips(t *testing.T) {
	variables := []Variable{
		{Name: "longer_than_one_run", Shape: []int{7, 41, 31}, Complex: true, Data: series(7*41*31, func(i float64) complex128 { return complex(i/3, -1e300/(i+1)) })},
		{Name: "vector", Shape: []int{3}, Data: []complex128{1, -2, 5e-324}},
		{Name: "scalar", Data: []complex128{3.5e9}},
		{Name: "none", Shape: []int{0}},
	}
	for name, count := range map[string]int{"a.npy": 1, "a.npz": 4, "a.MAT": 4} {
		f, err := parseBytes(written(t, name, variables...))
		if err != nil || len(f.Arrays) != count {
			t.Fatalf("%s: %v, %v", name, f, err)
		}
		for i, a := range f.Arrays {
			if v := variables[i]; a.Name != v.Name && count > 1 || a.Complex != v.Complex || !slices.Equal(a.Shape[:len(v.Shape)], v.Shape) || !slices.Equal(byRow(t, a), v.Data) {
				t.Errorf("%s: %s came back changed, as %s", name, v.Name, a)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := f.Arrays[0].Read(ctx, func(bool, int, []float64) { cancel() }); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: a cancelled read gave %v", name, err)
		}
		cancel()
	}
}

// fuzz holds that whatever opens gives each of its values once and in order, or an error.
func fuzz(f *testing.F, kind format, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = parseBytes(data)
		file := &File{}
		if kind.list(t.Context(), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), file) != nil {
			return
		}
		for _, a := range file.Arrays {
			if a.Unusable == nil && (a.Size() < 0 || a.Size() > min(MaxElements, (len(data)+1)*mostInflation)) {
				t.Fatalf("%d bytes claim %s", len(data), a)
			}
			given := map[bool]int{}
			err := a.Read(t.Context(), func(imaginary bool, first int, values []float64) {
				if first != given[imaginary] || first+len(values) > a.Size() || imaginary && !a.Complex {
					t.Fatalf("%s gave %d values at %d, after %v", a, len(values), first, given)
				}
				given[imaginary] += len(values)
			})
			if err == nil && (given[false] != a.Size() || a.Complex && given[true] != a.Size()) {
				t.Fatalf("%s gave %v values", a, given)
			}
		}
	})
}

func FuzzNpy(f *testing.F) {
	fuzz(f, npyFormat{}, written(f, "a.npy", smallVariable), npyOf("'>f2'", "(1, 2)", make([]byte, 4)), npyWith(3, "{'descr':'|i1','fortran_order':True,'shape':()}", []byte{1}))
}

func FuzzNpz(f *testing.F) {
	fuzz(f, npzFormat{}, written(f, "a.npz", smallVariable), zipOf(zip.FileHeader{Name: "H.npy", Method: zip.Deflate}, written(f, "a.npy", smallVariable)))
}

func FuzzMat(f *testing.F) {
	fuzz(f, matFormat{}, written(f, "a.mat", smallVariable), matOf(big, narrowMatrix(big)), matOf(little, matCompressed(little, narrowMatrix(little))),
		sample(f, "v5.mat"), sample(f, "v7.mat"))
}
