package arrayfile

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

// npzFormat is a zip of .npy files.
type npzFormat struct{}

func (npzFormat) recognises(head []byte) bool {
	const zipMagic, emptyZipMagic = "PK\x03\x04", "PK\x05\x06"
	return bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(emptyZipMagic))
}

func (npzFormat) list(ctx context.Context, r *io.SectionReader, f *File) error {
	f.Format = "npz"
	archive, err := zip.NewReader(r, r.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return fmt.Errorf("the .npz is truncated or damaged (%w)", err)
	}
	var top *place
	for _, member := range archive.File {
		if strings.HasSuffix(member.Name, ".pkl") {
			return errors.New(f.advice(refusedPyTorch))
		}
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		isFromFinder := strings.HasPrefix(name, "__MACOSX/") // where it puts each file's attributes
		at := top.member(name)
		if !isArray || isFromFinder || !f.admits(at) {
			continue
		}
		a, err := parseNpzMember(ctx, r, member)
		a.Unusable = err
		f.add(at, a)
	}
	return ctx.Err()
}

func parseNpzMember(ctx context.Context, r *io.SectionReader, member *zip.File) (Array, error) {
	const mostBytes = 16*MaxElements + 1<<17
	size := member.UncompressedSize64
	mostHeld := member.CompressedSize64
	if member.Method != zip.Store {
		mostHeld = (mostHeld + 1) * mostInflation
	}
	switch {
	case size > mostBytes:
		return Array{}, fmt.Errorf("it claims %d bytes, over the limit of %d elements", size, MaxElements)
	case member.CompressedSize64 > uint64(r.Size()) || size > mostHeld:
		return Array{}, fmt.Errorf("%w: it claims %d bytes, more than the zip can hold", errTruncated, size)
	case member.Method != zip.Store && member.Method != zip.Deflate:
		return Array{}, errors.New("it is compressed with something other than deflate; " +
			"save it with numpy.savez or numpy.savez_compressed")
	}
	return parseNpy(ctx, int64(size), func(ctx context.Context) (io.ReaderAt, error) {
		if member.Method == zip.Store && size > mostCheckedBytes {
			start, err := member.DataOffset()
			return io.NewSectionReader(r, start, int64(size)), err
		}
		stream, err := member.Open() // which holds nothing that needs closing
		return &forwardReader{ctx: ctx, stream: stream, size: int64(size)}, err
	})
}
