package arrayfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const convertInMatlab = "convert it in MATLAB, s = load('in.mat'); save('out.mat', '-struct', 's', '-v7')"

func convertInPython(dataset string) string {
	return fmt.Sprintf("convert it in Python, numpy.save('out.npy', h5py.File('in.h5')['%.128s'][()])", dataset)
}

// refusedFormat is recognised only to say what to do about it.
type refusedFormat struct {
	matches func(head []byte) bool
	message string
}

func (r refusedFormat) recognises(head []byte) bool { return r.matches(head) }

func (r refusedFormat) list(context.Context, *io.SectionReader, *File) error {
	return errors.New(r.message)
}

var (
	refusedMatV4  = refusedFormat{isMatV4, "this is a MAT v4 file, which mdmp does not read; " + convertInMatlab}
	refusedPickle = refusedFormat{
		isPickle,
		"this looks like a Python pickle, which mdmp never opens; save the array with numpy.save, or " + rawAdvice,
	}
	refusedOctaveBinary = refusedFormat{
		hasPrefix("Octave-1-"), "this is in Octave's binary format, which mdmp does not read; " + convertInMatlab,
	}
	refusedGzip = refusedFormat{hasPrefix("\x1f\x8b\x08"), "this is compressed with gzip; unpack it first"}
)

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
