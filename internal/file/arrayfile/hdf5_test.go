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
	for _, a := range []Array{mustFind(t, f, "lzf"), mustFind(t, latest, "chunked")} {
		if !errors.Is(a.Unusable, hdf5.ErrUnsupported) || !strings.Contains(a.Unusable.Error(), "h5py.File") {
			t.Errorf("%s: got %v, want the line that converts it", a, a.Unusable)
		}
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
