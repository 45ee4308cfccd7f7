package arrayfile

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// countingReader notes which bytes of a file are read.
type countingReader struct {
	data  []byte
	mu    sync.Mutex
	reads []slab.Span
}

func (r *countingReader) ReadAt(into []byte, offset int64) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.reads = append(r.reads, slab.Span{From: int(offset), To: int(offset) + len(into)})
	return bytes.NewReader(r.data).ReadAt(into, offset)
}

func parseCounting(t *testing.T, r *countingReader, o Options) *File {
	t.Helper()
	f, err := parse(t.Context(), io.NewSectionReader(r, 0, int64(len(r.data))), o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// checkBox holds that each value of a box comes once, and that all that come are those of the whole array.
func checkBox(t *testing.T, a Array, box slab.Box, whole []complex128) {
	t.Helper()
	given := map[bool][]int{false: make([]int, len(whole)), true: make([]int, len(whole))}
	err := a.ReadBox(t.Context(), box, func(imaginary bool, first int, values []float64) {
		for i, value := range values {
			given[imaginary][first+i]++
			if z := whole[first+i]; imaginary && value != imag(z) || !imaginary && value != real(z) {
				t.Errorf("%s, box %v: element %d has a part %g, but is %v", a, box, first+i, value, z)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for first, count := range reversedIf(a.Fortran, box).Runs(a.storedShape()) {
		for i := first; i < first+count; i++ {
			if given[false][i] != 1 || a.Complex && given[true][i] != 1 {
				t.Fatalf("%s, box %v: element %d came %d and %d times", a, box, i, given[false][i], given[true][i])
			}
		}
	}
}

func TestAnyBoxOfAnyArrayInAnyShape(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	long := Variable{Name: "H", Shape: []int{5, 6, 70}, Complex: true, Data: ramp(2100)}
	files := [][]byte{written(t, "a.npy", long), written(t, "a.npz", long), written(t, "a.mat", long)}
	for _, name := range []string{"h5py.h5", "indexes.h5", "octave.h5", "v73.mat", "v7.mat", "octave.txt"} {
		files = append(files, sample(t, name))
	}
	var arrays []Array
	for _, data := range files {
		for _, a := range mustParse(t, data, Options{}).Arrays {
			if a.Unusable == nil && a.Size() > 0 {
				arrays = append(arrays, a)
			}
			for _, shape := range []string{"-1", "5,2,-1", "-1,2,3", "2,5,-1,2"} {
				if reshaped, err := a.Reshaped(shape, random.IntN(2) == 0); err == nil && a.Unusable == nil && a.Size() > 0 {
					arrays = append(arrays, reshaped)
				}
			}
		}
	}
	for _, a := range arrays {
		whole, err := a.Values(t.Context(), 1<<12)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			var box slab.Box
			for _, length := range a.Shape {
				from := random.IntN(length)
				box = append(box, slab.Span{From: from, To: from + 1 + random.IntN(length-from)})
			}
			checkBox(t, a, box, whole)
		}
	}
}

func TestReshapingKeepsTheOrderOfItsRule(t *testing.T) {
	for _, name := range []string{"a.npy", "a.mat"} { // stored by rows and by columns
		a := mustParse(t, written(t, name, smallVariable), Options{}).Arrays[0]
		for firstFastest, want := range map[bool][]complex128{false: {1, 2i, 3, 4i, 5, 6i}, true: {1, 5, 4i, 3, 2i, 6i}} {
			b, err := a.Reshaped("3x2", firstFastest)
			if err != nil || !slices.Equal(byRow(t, b), want) {
				t.Errorf("%s, first fastest %v: got %v, %v", name, firstFastest, byRow(t, b), err)
			}
		}
	}
}

func TestOnlyThePartAskedForIsRead(t *testing.T) {
	long := Variable{Name: "H", Shape: []int{400, 8, 16}, Complex: true, Data: ramp(400 * 128)}
	for _, c := range []struct {
		data        []byte
		name, shape string
		o           Options
	}{
		{data: written(t, "a.npy", long)},
		{data: written(t, "a.mat", long)},
		{data: pack(little, long.Data), shape: "-1,8,16", o: Options{DType: "complex128"}},
		{data: sample(t, "h5py.h5"), name: "two_levels"},
	} {
		source := &countingReader{data: c.data}
		f := parseCounting(t, source, c.o)
		a, found := f.Find(c.name)
		if !found {
			a = f.Arrays[0]
		}
		if c.shape != "" {
			a, _ = a.Reshaped(c.shape, false)
		}
		bytesFor := func(box slab.Box) (total int) {
			source.reads = nil
			if err := a.ReadBox(t.Context(), box, func(bool, int, []float64) {}); err != nil {
				t.Fatal(err)
			}
			for _, read := range source.reads {
				total += read.Len()
			}
			return total
		}
		box := slab.Whole(a.Shape)
		all := bytesFor(box)
		box[0].From = box[0].To - 1
		if last := bytesFor(box); last > all/2 {
			t.Errorf("%s %s: the last sample takes %d bytes, and all of them %d", f.Format, a, last, all)
		}
	}
}
