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

// Variable is an array to write, with its last index changing fastest.
// Unless it is Complex, only the real parts are written.
type Variable struct {
	Name    string
	Shape   []int
	Complex bool
	Data    []complex128
}

// Writer returns the function that writes the format which a file's name ends in.
// A .npy takes only the first variable.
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
	descr := "<f8"
	if v.Complex {
		descr = "<c16"
	}
	shape := FormatShape(v.Shape)
	if len(v.Shape) == 1 {
		shape = strings.Replace(shape, ")", ",)", 1)
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	header += strings.Repeat(" ", -(prefixBytes+len(header)+1)&(alignment-1)) + "\n"
	out := output{bufio.NewWriter(w)}
	out.text(npyMagic + string([]byte{1, 0, byte(len(header)), byte(len(header) >> 8)}) + header)
	for _, z := range v.Data {
		out.float(real(z))
		if v.Complex {
			out.float(imag(z))
		}
	}
	return out.Flush()
}

func writeNpz(w io.Writer, variables []Variable) error {
	archive := zip.NewWriter(w)
	for _, v := range variables {
		// Noise does not compress. The date is the zip format's first, so that the same data gives the same bytes.
		modified := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
		header := zip.FileHeader{Name: v.Name + ".npy", Method: zip.Store, Modified: modified}
		member, err := archive.CreateHeader(&header)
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
	const noSubsystem, versionAndOrder = "\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x01IM"
	out := output{bufio.NewWriter(w)}
	out.text(fmt.Sprintf("%-116s", "MATLAB 5.0 MAT-file, written by mdmp") + noSubsystem + versionAndOrder)
	for _, v := range variables {
		out.matVariable(v)
	}
	return out.Flush()
}

func (o output) matVariable(v Variable) {
	shape := slices.Clone(v.Shape)
	for len(shape) < 2 {
		shape = append(shape, 1)
	}
	flags := mxDouble
	parts := 1
	if v.Complex {
		flags |= complexFlag
		parts = 2
	}
	const flagsBytes = 8
	shapeBytes := 4 * len(shape)
	partBytes := 8 * len(v.Data)
	padding := func(bytes int) int { return -bytes & 7 }
	element := func(bytes int) int { return matTagBytes + bytes + padding(bytes) }

	o.words(miMatrix, element(flagsBytes)+element(shapeBytes)+element(len(v.Name))+parts*element(partBytes))
	o.words(miUint32, flagsBytes, flags, 0)
	o.words(miInt32, shapeBytes)
	o.words(shape...)
	o.text(strings.Repeat("\x00", padding(shapeBytes)))
	o.words(miInt8, len(v.Name))
	o.text(v.Name + strings.Repeat("\x00", padding(len(v.Name))))
	o.words(miDouble, partBytes)
	byColumn(shape, 0, 1, func(i int) { o.float(real(v.Data[i])) })
	if v.Complex {
		o.words(miDouble, partBytes)
		byColumn(shape, 0, 1, func(i int) { o.float(imag(v.Data[i])) })
	}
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
