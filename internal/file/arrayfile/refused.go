package arrayfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// In advice, FILE stands for the file's name.
const (
	convertInMatlab    = "convert it in MATLAB or Octave, s = load('FILE'); save('converted.mat', '-struct', 's', '-v7')"
	convertByRepacking = "convert it with h5repack -f NONE 'FILE' converted.h5"
)

// advice puts the file's name into a line, unless it would need quoting in one of the languages.
func (f *File) advice(line string) string {
	name := filepath.ToSlash(f.options.path)
	if name == "" || strings.ContainsAny(name, `'\`) {
		return line
	}
	return strings.Replace(line, "'FILE'", "'"+name+"'", 1)
}

// convertInPython returns the line that saves an expression of a dataset's values, a.
func (f *File) convertInPython(modules string, dataset *place, expression string) string {
	return f.advice(fmt.Sprintf("convert its numbers, without their attributes, in Python, "+
		"import %s, numpy; a = h5py.File('FILE')['%.128s'][()]; numpy.save('converted.npy', %s)",
		modules, dataset, expression))
}

// refusedFormat is recognised only to say what to do about it.
type refusedFormat struct {
	matches func(head []byte) bool
	message string
}

func (r refusedFormat) recognises(head []byte) bool { return r.matches(head) }

func (r refusedFormat) list(_ context.Context, _ *io.SectionReader, f *File) error {
	return errors.New(f.advice(r.message))
}

var (
	refusedMatV4  = refusedFormat{isMatV4, "this is a MAT v4 file, which mdmp does not read; " + convertInMatlab}
	refusedPickle = refusedFormat{isPickle, "this looks like a Python pickle, which mdmp never opens; " + rawAdvice +
		"; or if you trust it, convert it in Python, " +
		"import numpy; numpy.save('converted.npy', numpy.load('FILE', allow_pickle=True))"}
	refusedOctaveBinary = refusedFormat{hasPrefix("Octave-1-"), "this is in Octave's binary format, which mdmp " +
		"does not read; " + strings.Replace(convertInMatlab, "MATLAB or ", "", 1)}
	refusedGzip = refusedFormat{
		hasPrefix("\x1f\x8b\x08"), "this is compressed; unpack it with gzip -dc 'FILE' > converted",
	}
	refusedNetCDF3 = refusedFormat{
		isNetCDF3, "this is netCDF-3, which mdmp does not read; convert it with nccopy -k nc4 'FILE' converted.nc",
	}
)

const refusedPyTorch = "this zip holds a Python pickle, as PyTorch saves, which mdmp never opens; convert it in Python, " +
	"import numpy, torch; numpy.save('converted.npy', torch.load('FILE', map_location='cpu').numpy(force=True))"

func isNetCDF3(head []byte) bool {
	return hasPrefix("CDF\x01")(head) || hasPrefix("CDF\x02")(head) || hasPrefix("CDF\x05")(head)
}

func hasPrefix(signature string) func(head []byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(signature)) }
}

func isPickle(head []byte) bool {
	const protocolMark, firstProtocol, lastProtocol = 0x80, 2, 5
	return len(head) > 1 && head[0] == protocolMark && firstProtocol <= head[1] && head[1] <= lastProtocol
}

// isMatV4 knows the format, which has no signature, by its first variable's header:
// a type code with the decimal digits MOPT, two sizes, a flag for complex values and the length of a name.
func isMatV4(head []byte) bool {
	const headerBytes = 20
	if len(head) < headerBytes {
		return false
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		code := order.Uint32(head)
		isCode := code < 5000 && code/100%10 == 0 && code/10%10 <= 5 && code%10 <= 2
		isFlag := order.Uint32(head[12:]) <= 1
		nameBytes := order.Uint32(head[16:])
		if isCode && isFlag && nameBytes >= 2 && nameBytes <= 64 {
			return true
		}
	}
	return false
}
