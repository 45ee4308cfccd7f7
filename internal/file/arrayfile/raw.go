package arrayfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/hdf5"
	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// rawFormat is a file of nothing but values, whose type the user gives.
type rawFormat struct{ stored encoding }

const rawAdvice = "for a raw dump, add --dtype and --shape, as in --dtype int16 --shape -1,64,4,8,2 --axes t,f,v,h,c"

// rawTypes gives NumPy's code for each of its names, and for those of MATLAB and of software radios.
var rawTypes = map[string]string{
	"int8": "i1", "int16": "i2", "int32": "i4", "int64": "i8",
	"uint8": "u1", "uint16": "u2", "uint32": "u4", "uint64": "u8",
	"float16": "f2", "float32": "f4", "float64": "f8", "single": "f4", "double": "f8",
	"complex64": "c8", "complex128": "c16", "fc32": "c8", "cf32": "c8", "fc64": "c16", "cf64": "c16",
}

func newRawFormat(dtype string, head []byte) (format, error) {
	name := strings.TrimLeft(dtype, "<>")
	order := strings.TrimSuffix(dtype, name)
	code, isName := rawTypes[strings.ToLower(name)]
	if !isName {
		code = name
	}
	stored, valid := parseTypeCode(order + code)
	if !valid {
		return nil, fmt.Errorf("--dtype is %.40q, but must be complex64, complex128, float16 to float64, "+
			"or int8 to uint64, after a > if it is big-endian", dtype)
	}
	raw := rawFormat{stored}
	if !raw.recognises(head) {
		return nil, errors.New("--dtype is for a raw dump, but this file has a header that gives its type; " +
			"leave it out")
	}
	return raw, nil
}

// recognises takes all but the signatures that values will not have by chance.
func (rawFormat) recognises(head []byte) bool {
	signatures := []string{npyMagic, "PK\x03\x04", "MATLAB ", hdf5.Signature, "# Created by Octave", "Octave-1-"}
	for _, signature := range signatures {
		if bytes.HasPrefix(head, []byte(signature)) {
			return false
		}
	}
	return !isNetCDF3(head)
}

func (raw rawFormat) list(_ context.Context, r *io.SectionReader, f *File) error {
	f.Format = "raw"
	f.MayBeReversed = true
	elementBytes := int64(raw.stored.bytes)
	count := r.Size() / elementBytes
	if r.Size()%elementBytes != 0 {
		return fmt.Errorf("its %d bytes are not a whole number of %s values; check --dtype, and that the file is whole",
			r.Size(), raw.stored)
	}
	if count > MaxElements {
		return fmt.Errorf("it has %d elements, over the limit of %d", count, MaxElements)
	}
	shape := []int{int(count)}
	read := func(ctx context.Context, box slab.Box, sink Sink) error {
		return readStored(ctx, r, 0, shape, raw.stored, box, sink)
	}
	f.add(nil, Array{Shape: shape, Complex: raw.stored.isComplex(), Type: raw.stored.String(), read: read})
	return nil
}
