package arrayfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// matFormat is MAT v5 to v7: a header, and then an element for each variable, which may be compressed.
type matFormat struct{}

const matHeaderBytes = 128

func (matFormat) recognises(head []byte) bool {
	if len(head) < matHeaderBytes {
		return bytes.HasPrefix(head, []byte("MATLAB"))
	}
	versionAndOrder := string(head[matHeaderBytes-4 : matHeaderBytes])
	return versionAndOrder == "\x00\x01IM" || versionAndOrder == "\x01\x00MI" || bytes.HasPrefix(head, []byte("MATLAB"))
}

func (matFormat) list(ctx context.Context, r *io.SectionReader, f *File) error {
	f.Format = "MAT"
	f.FromMatlab = true
	head := make([]byte, matHeaderBytes)
	if _, err := r.ReadAt(head, 0); err != nil {
		return err
	}
	f.FromSciPy = bytes.HasPrefix(head, []byte("MATLAB 5.0 MAT-file Platform: ")) // MATLAB puts a comma after "file"
	var order binary.ByteOrder = binary.LittleEndian
	if string(head[126:]) == "MI" {
		order = binary.BigEndian
	}
	for at := int64(matHeaderBytes); at < r.Size(); {
		tag := head[:matTagBytes]
		if _, err := r.ReadAt(tag, at); err != nil {
			return err
		}
		kind := order.Uint32(tag)
		v := matVariable{
			file: r, order: order, compressed: kind == miCompressed,
			start: at + matTagBytes, bytes: int64(order.Uint32(tag[4:])),
		}
		if !v.compressed && kind != miMatrix {
			return fmt.Errorf("the MAT file is damaged: no variable begins at byte %d", at)
		}
		if left := r.Size() - v.start; v.bytes > left {
			return fmt.Errorf("%w: a variable needs %d bytes, and %d are there", errTruncated, v.bytes, left)
		}
		if err := v.list(ctx, f); err != nil {
			return fmt.Errorf("the variable at byte %d cannot be read: %w", at, cutShort(err))
		}
		at = v.start + v.bytes
	}
	return nil
}

// matVariable is where one top-level element lies.
type matVariable struct {
	file         io.ReaderAt
	order        binary.ByteOrder
	start, bytes int64
	compressed   bool
}

// open returns the elements inside the variable.
func (v matVariable) open(ctx context.Context) (*matElements, error) {
	stored := io.NewSectionReader(v.file, v.start, v.bytes)
	if !v.compressed {
		return &matElements{source: stored, order: v.order, end: v.bytes}, nil
	}
	stream, err := zlib.NewReader(bufio.NewReader(stored))
	if err != nil {
		return nil, err
	}
	var tag [matTagBytes]byte
	if _, err := io.ReadFull(stream, tag[:]); err != nil {
		return nil, err
	}
	size := int64(v.order.Uint32(tag[4:]))
	if v.order.Uint32(tag[:]) != miMatrix || size/mostInflation > v.bytes {
		return nil, fmt.Errorf("it claims to be an array of %d bytes, which its %d compressed ones cannot hold",
			size, v.bytes)
	}
	return &matElements{source: &forwardReader{ctx: ctx, stream: stream, size: size}, order: v.order, end: size}, nil
}

func (v matVariable) list(ctx context.Context, f *File) error {
	e, err := v.open(ctx)
	if err != nil || e.isEmpty() {
		return errors.Join(err, ctx.Err())
	}
	h, err := e.header()
	if err != nil {
		return err
	}
	var top *place
	at := top.member(h.name)
	if h.name == "" || !f.admits(at) { // MATLAB keeps the insides of objects in a nameless variable
		return nil
	}
	return matWalk{ctx: ctx, variable: v, file: f}.visit(at, h, e)
}

// matWalk lists the arrays in a variable.
type matWalk struct {
	ctx      context.Context
	variable matVariable
	file     *File
}

// visit is given the elements that follow a header.
func (w matWalk) visit(at *place, h matHeader, e *matElements) error {
	a := h.array()
	isContainer := h.class == mxCell || h.class == mxStruct
	switch {
	case isContainer && checkShape(h.shape) != nil:
		return checkShape(h.shape)
	case isContainer && at.depth() > mostDepth:
		a.Unusable = errTooDeep
	case h.class == mxCell && a.Size() > 0:
		return w.visitCells(at, h, e)
	case h.class == mxStruct && a.Size() > 0 && !e.isEmpty():
		return w.visitFields(at, h, e)
	case a.Unusable == nil:
		a.read, a.Unusable = w.reader(a, e)
	}
	w.file.add(at, a)
	return nil
}

func (w matWalk) visitCells(at *place, h matHeader, e *matElements) error {
	for i := range sizeOf(h.shape) {
		if err := w.visitNext(at.cell(i, h.shape), e); err != nil {
			return err
		}
	}
	return nil
}

func (w matWalk) visitFields(at *place, h matHeader, e *matElements) error {
	names, err := e.fieldNames()
	if err != nil || len(names) == 0 {
		return err
	}
	for i := range sizeOf(h.shape) {
		element := at.structElement(i, h.shape)
		for _, name := range names {
			if err := w.visitNext(element.structField(name), e); err != nil {
				return err
			}
		}
	}
	return nil
}

// visitNext reads one cell or field.
func (w matWalk) visitNext(at *place, e *matElements) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	inner, err := e.nextMatrix()
	if err != nil || !w.file.admits(at) {
		return err
	}
	if inner.isEmpty() {
		w.file.add(at, emptyMatrix())
		return nil
	}
	h, err := inner.header()
	if err != nil {
		return err
	}
	return w.visit(at, h, inner)
}

func emptyMatrix() Array {
	return Array{Type: "double", Shape: []int{0, 0}, read: func(context.Context, slab.Box, Sink) error { return nil }}
}

// reader checks the size of an array's values, before a caller allocates for its shape, and returns how to read them.
func (w matWalk) reader(a Array, e *matElements) (func(context.Context, slab.Box, Sink) error, error) {
	// Reaching a scalar again could mean inflating a whole struct, so its bytes are kept.
	const mostKeptBytes = 64
	start, end := e.next, e.end
	reopen := func(ctx context.Context) (*matElements, error) {
		again, err := w.variable.open(ctx)
		if err == nil {
			again.next, again.end = start, end
		}
		return again, err
	}
	if end-start <= mostKeptBytes && a.Size() == 1 {
		kept, err := e.read(start, max(0, end-start))
		if err != nil {
			return nil, cutShort(err)
		}
		reopen = func(context.Context) (*matElements, error) {
			return &matElements{source: bytes.NewReader(kept), order: w.variable.order, end: int64(len(kept))}, nil
		}
		e, _ = reopen(w.ctx)
	}
	if _, _, err := e.values(a); err != nil {
		return nil, cutShort(err)
	}
	return func(ctx context.Context, box slab.Box, sink Sink) error {
		e, err := reopen(ctx)
		if err != nil {
			return err
		}
		return e.readValues(ctx, a, box, sink)
	}, nil
}
