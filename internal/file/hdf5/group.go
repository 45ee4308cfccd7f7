package hdf5

import "context"

// Member is a name in a group.
type Member struct {
	Name    string
	Address Address
}

// IsSoftLink is true of a member that only holds a path, in this file or another. Those are not followed.
func (m Member) IsSoftLink() bool { return m.Address == undefined }

// Members lists a group.
func (o *Object) Members(ctx context.Context) ([]Member, error) {
	if o.has(symbolTableMessage) {
		return o.symbols(ctx)
	}
	info := o.message(linkInfoMessage) // IV.A.2.c
	info.skip(1)
	if hasBit(info.uint8(), 0) {
		info.skip(8) // the highest creation order
	}
	heap := info.address()
	if info.err != nil {
		return nil, info.err
	}
	if heap != undefined {
		return nil, unsupported("a group in a fractal heap, as libver='latest' and track_order make")
	}
	var members []Member
	for _, m := range o.messages {
		if m.kind != linkMessage {
			continue
		}
		c := o.file.cursorOn(m.body)
		members = append(members, readLink(c))
		if c.err != nil {
			return nil, c.err
		}
	}
	return members, nil
}

// readLink reads a member that is kept in its group's header (IV.A.2.g).
func readLink(c *cursor) Member {
	const hardLink = 0
	c.skip(1)
	flags := c.uint8()
	kind := hardLink
	if hasBit(flags, 3) {
		kind = c.uint8()
	}
	if hasBit(flags, 2) {
		c.skip(8) // the creation order
	}
	if hasBit(flags, 4) {
		c.skip(1) // the character set
	}
	nameBytes := c.count(1 << (flags & 3))
	m := Member{Name: string(c.bytes(nameBytes)), Address: undefined}
	if kind == hardLink {
		m.Address = c.address()
	}
	return m
}

// symbols lists a group that has a B-tree of symbol tables, and its names in a heap (IV.A.2.r).
func (o *Object) symbols(ctx context.Context) (members []Member, err error) {
	c := o.message(symbolTableMessage)
	tree := c.address()
	heap := c.address()
	if c.err != nil {
		return nil, c.err
	}
	names, err := o.file.localHeap(heap)
	if err != nil {
		return nil, err
	}
	seen := map[Address]bool{}
	walk := treeWalk{
		file: o.file, kind: groupTree, keyBytes: o.file.lengthBytes,
		wants: func(_, _ []byte) bool { return true },
		visit: func(_ []byte, table Address) error {
			if seen[table] {
				return damaged("a group lists its members twice")
			}
			seen[table] = true
			more, err := o.file.symbolTable(table, names)
			members = append(members, more...)
			return err
		},
	}
	err = walk.run(ctx, tree)
	return members, err
}

// localHeap returns a heap's data (III.D).
func (f *File) localHeap(at Address) ([]byte, error) {
	c, err := f.structure(at, uint64(8+2*f.lengthBytes+f.addressBytes))
	if err != nil {
		return nil, err
	}
	c.expect("HEAP")
	c.skip(4)
	size := c.length()
	c.length() // where its free space begins
	start := c.address()
	if c.err != nil {
		return nil, c.err
	}
	data, err := f.structure(start, size)
	if err != nil {
		return nil, err
	}
	return data.rest, nil
}

// symbolTable reads one node of members (III.B and III.C).
func (f *File) symbolTable(at Address, names []byte) (members []Member, err error) {
	const headerBytes, cacheBytes = 8, 24
	header, err := f.structure(at, headerBytes)
	if err != nil {
		return nil, err
	}
	header.expect("SNOD")
	header.skip(2)
	count := header.uint16()
	if header.err != nil {
		return nil, header.err
	}
	entries, err := f.structure(at+headerBytes, uint64(count*(f.lengthBytes+f.addressBytes+cacheBytes)))
	if err != nil {
		return nil, err
	}
	for range count {
		name := f.cursorOn(names)
		name.skip(entries.count(f.lengthBytes))
		m := Member{Name: name.text(), Address: entries.address()}
		entries.skip(cacheBytes)
		if name.err != nil {
			return nil, name.err
		}
		if err := f.spend(uint64(len(m.Name))); err != nil {
			return nil, err
		}
		members = append(members, m)
	}
	return members, entries.err
}
