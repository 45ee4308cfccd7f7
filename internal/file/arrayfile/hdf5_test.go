package arrayfile

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

func TestWhatH5pyWrites(t *testing.T) {
	f := mustParse(t, sample(t, "h5py.h5"), Options{})
	for _, name := range []string{"contiguous", "/group/int16", "compact", "filtered", "checksum_first"} {
		expect(t, f, name, ramp(60), 5, 4, 3)
	}
	expect(t, f, "two_levels", ramp(126), 7, 6, 3)
	expect(t, f, "gaps", []complex128{7, 7, 7, 7, 1, 1, 1, 1, 7, 7}, 5, 2)
	expect(t, f, "unwritten", []complex128{0, 0}, 2)
	expect(t, f, "group/int16@carrier_hz", []complex128{28e9})
	for _, name := range []string{"group/text", "link"} {
		if err := mustFind(t, f, name).Unusable; !errors.Is(err, ErrNotNumbers) {
			t.Errorf("%s: %v", name, err)
		}
	}
	latest := mustParse(t, sample(t, "latest.h5"), Options{})
	expect(t, latest, "group/contiguous", ramp(60), 5, 4, 3)
	expect(t, f, "lzf", ramp(60), 5, 4, 3)
	expect(t, latest, "chunked", ramp(60), 5, 4, 3)
}

func TestEveryChunkIndexAndKindOfComplex(t *testing.T) {
	f := mustParse(t, sample(t, "indexes.h5"), Options{path: "my file.h5"})
	for _, index := range []string{"single", "fixed", "extensible", "tree"} {
		expect(t, f, index, ramp(60), 5, 4, 3)
		expect(t, f, "deflated_"+index, ramp(60), 5, 4, 3)
	}
	for _, name := range []string{"implicit", "plain_edges", "native_complex", "named_type"} {
		expect(t, f, name, ramp(60), 5, 4, 3)
	}
	err := mustFind(t, f, "scale_offset").Unusable
	if !errors.Is(err, hdf5.ErrUnsupported) || !strings.Contains(err.Error(), "h5repack -f NONE 'my file.h5'") {
		t.Errorf("got %v, want the line that converts it", err)
	}
}

func TestIndexesInPages(t *testing.T) {
	source := &countingReader{data: sample(t, "pages.h5")}
	f := parseCounting(t, source, Options{})
	for name, written := range map[string][]int{"fixed": {997}, "extensible": {997, 135 * 997}} {
		a := mustFind(t, f, name)
		want := make([]complex128, a.Size())
		for _, i := range written {
			want[i] = complex(float64(i), 0)
		}
		if got, err := a.Values(t.Context(), a.Size()); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s was misread: %v", a, err)
		}
		source.reads = nil
		last := written[len(written)-1]
		checkBox(t, a, slab.Box{{From: last - 1, To: last + 2}}, want)
		bytesRead := 0
		for _, read := range source.reads {
			bytesRead += read.Len()
		}
		if bytesRead > 2000 { // a page has 8,192
			t.Errorf("three values of %s took %d bytes", a, bytesRead)
		}
	}
}

func TestDenseGroupsAndAttributes(t *testing.T) {
	f := mustParse(t, sample(t, "dense.h5"), Options{})
	expect(t, f, "H", ramp(60), 5, 4, 3)
	expect(t, f, "H@carrier_hz", []complex128{28e9})
	expect(t, f, "H@note39", []complex128{39})
	expect(t, f, "H@long", series(600, func(i float64) complex128 { return complex(i, 0) }), 600)
	const links, notes, others = 59, 39, 4 // one of each was deleted
	if len(f.Arrays) != links+notes+others || len(f.Warnings) > 0 {
		t.Errorf("got %d arrays, and %q", len(f.Arrays), f.Warnings)
	}
	if got := mustFind(t, f, "H").String(); got != "H: complex64 (5, 4, 3) over (time, tone, antenna)" {
		t.Errorf("got %s", got)
	}
}

func TestNetCDFsConventions(t *testing.T) {
	f := mustParse(t, sample(t, "packed.nc"), Options{})
	// These are the values that netCDF4 gives, with NaN for what it masks.
	for name, want := range map[string]string{
		"re": "10 10.5 11 NaN 12 NaN", "im": "0 1 2 NaN 4 5", "unsigned": "0 1 255 NaN 4 5", "time": "0 500",
	} {
		var got []string
		for _, z := range byRow(t, mustFind(t, f, name)) {
			got = append(got, fmt.Sprint(real(z)))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s holds %v, want %s", name, got, want)
		}
	}
	re, time := mustFind(t, f, "re"), mustFind(t, f, "time")
	if re.String() != "re: scaled int16 (2, 3) over (time, tone)" || time.Unit != "microseconds since 2024-05-01" {
		t.Errorf("got %s, and times in %q", re, time.Unit)
	}
	if err := mustFind(t, f, "wordy").Unusable; !strings.Contains(fmt.Sprint(err), "scale_factor") || len(f.Arrays) != 5 {
		t.Errorf("a scale in words gave %v, among %v", err, f.Arrays)
	}
}

func TestAJuliaHeaderReversesTheAxes(t *testing.T) {
	header := fmt.Appendf(nil, "%-512s", "HDF5-based Julia Data Format, version 0.2.0")
	plain := mustParse(t, sample(t, "deflated.h5"), Options{})
	julia := mustParse(t, append(header, sample(t, "deflated.h5")...), Options{})
	if a := julia.Arrays[0]; !slices.Equal(a.Shape, []int{3, 4, 5}) || julia.MayBeReversed || !plain.MayBeReversed {
		t.Errorf("got %s in %+v", a, julia)
	}
}

func TestLinksInACycle(t *testing.T) {
	f := mustParse(t, sample(t, "cycle.h5"), Options{})
	if err := mustFind(t, f, "group/back").Unusable; !strings.Contains(fmt.Sprint(err), "cycle") || len(f.Arrays) != 2 {
		t.Errorf("got %v, among %v", err, f.Arrays)
	}
	expect(t, mustParse(t, sample(t, "cycle.h5"), Options{Wanted: []string{"same"}}), "same", ramp(60), 5, 4, 3)
}

func TestDamagedHDF5(t *testing.T) {
	// The file has one array of (5, 4, 3) in two deflated chunks. These are places in it.
	sound := sample(t, "deflated.h5")
	const rootHeader, nodeHeaderBytes, keyBytes = 96, 24, 40
	groupNode := bytes.Index(sound, []byte("TREE\x00"))
	chunkNode := bytes.Index(sound, []byte("TREE\x01"))
	firstKey := chunkNode + nodeHeaderBytes
	secondKey := firstKey + keyBytes + 8
	shape := bytes.Index(sound, pack(little, []uint64{5, 4, 3}))
	chunkShape := bytes.Index(sound, pack(little, []uint32{3, 4, 3, 16}))

	var bomb bytes.Buffer
	w := zlib.NewWriter(&bomb)
	_, _ = w.Write(make([]byte, 1<<22))
	_ = w.Close()

	type edits = map[int]any
	for _, c := range []struct {
		edits edits
		want  string
	}{
		{edits{chunkNode + 5: uint8(1), firstKey + keyBytes: uint64(chunkNode)}, "B-tree has a cycle"},
		{edits{groupNode + 5: uint8(1), groupNode + nodeHeaderBytes + 8: uint64(groupNode)}, "B-tree has a cycle"},
		{edits{rootHeader + 16: uint16(0x10), rootHeader + 24: []uint64{rootHeader + 16, 24}}, "continues in a cycle"},
		{edits{rootHeader + 8: uint32(1 << 31)}, "but has only"},
		{edits{shape: uint64(6)}, "over its own limit of 5"},
		{edits{shape: []uint64{1 << 40, 4, 3, 1 << 40}}, "over the limit"},
		{edits{chunkShape: uint32(1 << 20), chunkNode + 6: uint16(1)}, "compressed ones cannot hold"},
		{edits{chunkShape: uint32(1 << 30)}, "over the format's limit"},
		{edits{chunkShape: uint32(0)}, "do not suit"},
		{edits{firstKey: uint32(1 << 30)}, "claim more bytes than it has"},
		{edits{firstKey: uint32(20)}, "does not inflate"},
		{edits{secondKey + 8: uint64(0)}, "out of place"},
		{edits{secondKey + 8: uint64(2)}, "out of place"},
		{edits{firstKey: uint32(bomb.Len()), firstKey + keyBytes: uint64(len(sound))}, "inflates past its 576 bytes"},
	} {
		data := slices.Concat(sound, bomb.Bytes())
		for at, value := range c.edits {
			copy(data[at:], pack(little, value))
		}
		if err := firstFault(t, data); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%v: got %v, want %q", c.edits, err, c.want)
		}
	}
	for size := range sound {
		if _, err := parseBytes(sound[:size]); err == nil {
			t.Fatalf("it opens with %d of its %d bytes", size, len(sound))
		}
	}
}

func TestNoDamageToAChecksummedArrayGoesUnseen(t *testing.T) {
	data := sample(t, "h5py.h5")
	source := &countingReader{data: data}
	a := mustFind(t, parseCounting(t, source, Options{}), "filtered")
	source.reads = nil
	byRow(t, a)
	for _, chunk := range source.reads[2:] { // after the B-tree's one node
		for at := chunk.From; at < chunk.To; at++ {
			data[at] ^= 4
			if _, err := a.Values(t.Context(), 60); !strings.Contains(fmt.Sprint(err), "Fletcher checksum") {
				t.Fatalf("a flipped bit in byte %d gave %v", at, err)
			}
			data[at] ^= 4
		}
	}
}
