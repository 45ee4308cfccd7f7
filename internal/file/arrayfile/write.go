package arrayfile

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Variable is an array to write, with its last index changing fastest. Unless it is Complex, only the real parts are written.
type Variable struct {
	Name    string
	Shape   []int
	Complex bool
	Data    []complex128
}

// Writer returns the function that writes the format which a file's name ends in. A .npy takes only the first variable.
func Writer(path string) (func(io.Writer, []Variable) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return func(w io.Writer, variables []Variable) error { return writeNpy(w, variables[0]) }, nil
	case ".npz":
		return writeNpz, nil
	case ".mat":
		return writeMat, nil
	}
	return nil, fmt.Errorf("the file %q must end in .npy, .npz or .mat", path)
}

// output writes little-endian values. Its first error comes from Flush.
type output struct{ *bufio.Writer }

func (o output) text(s string) { _, _ = o.WriteString(s) }

func (o output) words(values ...int) {
	for _, v := range values {
		_, _ = o.Write(binary.LittleEndian.AppendUint32(o.AvailableBuffer(), uint32(v)))
	}
}

func (o output) float(v float64) {
	_, _ = o.Write(binary.LittleEndian.AppendUint64(o.AvailableBuffer(), math.Float64bits(v)))
}

func writeNpy(w io.Writer, v Variable) error {
	const prefixBytes, alignment = 10, 64
	descr, shape := "<f8", FormatShape(v.Shape)
	if v.Complex {
		descr = "<c16"
	}
	if len(v.Shape) == 1 {
		shape = strings.Replace(shape, ")", ",)", 1)
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	header += strings.Repeat(" ", -(prefixBytes+len(header)+1)&(alignment-1)) + "\n"
	out := output{bufio.NewWriter(w)}
	out.text(npyMagic + string([]byte{1, 0, byte(len(header)), byte(len(header) >> 8)}) + header)
	for _, z := range v.Data {
		if out.float(real(z)); v.Complex {
			out.float(imag(z))
		}
	}
	return out.Flush()
}

func writeNpz(w io.Writer, variables []Variable) error {
	archive := zip.NewWriter(w)
	for _, v := range variables {
		// Noise does not compress. The date is the zip format's first, so that the same data gives the same bytes.
		member, err := archive.CreateHeader(&zip.FileHeader{Name: v.Name + ".npy", Method: zip.Store, Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return err
		}
		if err := writeNpy(member, v); err != nil {
			return err
		}
	}
	return archive.Close()
}

func writeMat(w io.Writer, variables []Variable) error {
	padded := func(bytes int) int { return bytes + -bytes&7 }
	out := output{bufio.NewWriter(w)}
	out.text(fmt.Sprintf("%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM", "MATLAB 5.0 MAT-file, written by mdmp"))
	for _, v := range variables {
		shape, flags, parts := slices.Clone(v.Shape), mxDouble, []func(complex128) float64{func(z complex128) float64 { return real(z) }}
		for len(shape) < 2 {
			shape = append(shape, 1)
		}
		if v.Complex {
			flags, parts = flags|complexFlag, append(parts, func(z complex128) float64 { return imag(z) })
		}
		out.words(miMatrix, 16+8+padded(4*len(shape))+8+padded(len(v.Name))+len(parts)*(8+8*len(v.Data)))
		out.words(miUint32, 8, flags, 0, miInt32, 4*len(shape))
		out.words(shape...)
		out.words(make([]int, len(shape)%2)...)
		out.words(miInt8, len(v.Name))
		out.text(v.Name + strings.Repeat("\x00", -len(v.Name)&7))
		for _, part := range parts {
			out.words(miDouble, 8*len(v.Data))
			byColumn(shape, 0, 1, func(i int) { out.float(part(v.Data[i])) })
		}
	}
	return out.Flush()
}

// byColumn visits the offsets of an array whose last index is fastest, with the first index fastest.
func byColumn(shape []int, offset, stride int, visit func(int)) {
	if len(shape) == 0 {
		visit(offset)
		return
	}
	last := len(shape) - 1
	for i := range shape[last] {
		byColumn(shape[:last], offset+i*stride, stride*shape[last], visit)
	}
}
