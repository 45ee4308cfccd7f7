package hdf5

import "context"

// The types of version 1 B-tree (III.A.1).
const (
	groupTree = 0
	chunkTree = 1
)

// treeWalk visits what the leaves of a B-tree point to, in order.
type treeWalk struct {
	file     *File
	kind     int
	keyBytes int
	// wants says whether to look under a child, given its key and the next child's, which is nil for the last.
	wants func(key, next []byte) bool
	visit func(key []byte, child Address) error

	seen map[Address]bool
}

const anyLevel = -1

func (w treeWalk) run(ctx context.Context, root Address) error {
	w.seen = map[Address]bool{}
	return w.node(ctx, root, anyLevel)
}

func (w treeWalk) node(ctx context.Context, at Address, wantedLevel int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if w.seen[at] {
		return damaged("a B-tree has a cycle")
	}
	w.seen[at] = true
	headerBytes := 8 + 2*w.file.addressBytes // which ends with the node's two neighbours
	header, err := w.file.structure(at, uint64(headerBytes))
	if err != nil {
		return err
	}
	header.expect("TREE")
	kind := header.uint8()
	level := header.uint8()
	children := header.uint16()
	if header.err != nil {
		return header.err
	}
	if kind != w.kind || wantedLevel != anyLevel && level != wantedLevel {
		return damaged("a B-tree has a node of the wrong type or level")
	}
	entries, err := w.file.structure(at+Address(headerBytes), uint64(children*(w.keyBytes+w.file.addressBytes)))
	if err != nil {
		return err
	}
	for range children {
		key := entries.bytes(w.keyBytes)
		child := entries.address()
		var next []byte
		if len(entries.rest) > 0 {
			next = entries.rest[:w.keyBytes]
		}
		if level == 0 {
			err = w.visit(key, child)
		} else if w.wants(key, next) {
			err = w.node(ctx, child, level-1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
