package arrayfile

import (
	"bytes"
	"io"
	"testing"
)

// fuzzLoosely is for formats whose values may come in any order, or take no bytes, as HDF5's fill value does.
// It holds that whatever opens gives each of its values once, or an error.
func fuzzLoosely(f *testing.F, kind format, seeds ...[]byte) {
	const mostRead = 1 << 16
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := &File{}
		if kind.list(t.Context(), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), file) != nil {
			return
		}
		for _, a := range file.Arrays {
			if a.Size() < 0 || a.Size() > MaxElements {
				t.Fatalf("%d bytes claim %s", len(data), a)
			}
			if a.Unusable != nil || a.Size() > mostRead {
				continue
			}
			given := make([]int, a.Size())
			err := a.Read(t.Context(), func(_ bool, first int, values []float64) {
				for i := range values {
					given[first+i]++
				}
			})
			for i := 0; i < len(given) && err == nil; i++ {
				if a.Complex && given[i] != 2 || !a.Complex && given[i] != 1 {
					t.Fatalf("%s gave %d parts of element %d", a, given[i], i)
				}
			}
		}
	})
}

func FuzzHDF5(f *testing.F) {
	var seeds [][]byte
	for _, name := range []string{
		"deflated.h5", "latest.h5", "cycle.h5", "v73.mat", "h5py.h5",
		"indexes.h5", "pages.h5", "dense.h5", "packed.nc", "octave.h5",
	} {
		seeds = append(seeds, sample(f, name))
	}
	fuzzLoosely(f, hdf5Format{}, seeds...)
}

func FuzzOctave(f *testing.F) { fuzzLoosely(f, octaveFormat{}, sample(f, "octave.txt")) }

func FuzzCSV(f *testing.F) {
	fuzzLoosely(f, csvFormat{}, []byte("t,f,v,h,re,im\n0,0,0,0,1,2\n1,0,0,1,3,4\n"), []byte("a;re;im;x\n1;0,5;nan;\"b\"\n"),
		[]byte("# H\n1+2i,-3e-1-4i\n(5+-6j),NaN+NaNi\n"))
}
