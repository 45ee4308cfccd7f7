package hdf5

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// Member is a name in a group.
type Member struct {
	Name    string
	Address Address
}

// IsSoftLink is true of a member that only holds a path, in this file or another. Those are not followed.
func (m Member) IsSoftLink() bool { return m.Address == undefined }

// Members lists a group, in the order of the names.
func (o *Object) Members(ctx context.Context) (members []Member, err error) {
	if o.has(symbolTableMessage) {
		return o.symbols(ctx)
	}
	info := o.message(linkInfoMessage)
	for _, body := range append(o.bodies(linkMessage), denseLinks.read(ctx, info)...) {
		members = append(members, readLink(info.on(body)))
	}
	slices.SortFunc(members, func(a, b Member) int { return strings.Compare(a.Name, b.Name) })
	return members, info.err
}

// Member returns the object of a name that the group must have.
func (o *Object) Member(ctx context.Context, name string) (*Object, error) {
	members, err := o.Members(ctx)
	i := slices.IndexFunc(members, func(m Member) bool { return m.Name == name })
	if err != nil || i < 0 {
		return nil, cmp.Or(err, damaged("a group lacks its member %s", name))
	}
	return o.file.Object(members[i].Address)
}

// readLink reads a member's message (IV.A.2.g).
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
	names := localHeap(c, c.address())
	seen := map[Address]bool{}
	walk := treeWalk{kind: groupTree, wants: everyChild, visit: func(record *cursor) {
		record.skip(o.file.lengthBytes)
		table := record.address()
		if seen[table] {
			c.fail(damaged("a group lists its members twice"))
		}
		seen[table] = true
		members = append(members, symbolTable(c, table, names)...)
	}}
	walk.version1(ctx, c, tree, o.file.lengthBytes)
	return members, c.err
}

// symbolTable reads one node of members (III.B and III.C).
func symbolTable(c *cursor, at Address, names []byte) (members []Member) {
	const headerBytes, cacheBytes = 8, 24
	header := c.followHeader(at, "SNOD")
	header.skip(1)
	entries := c.follow(at+headerBytes, header.uint16()*(c.file.lengthBytes+c.file.addressBytes+cacheBytes))
	for len(entries.rest) > 0 {
		name := entries.on(names)
		name.skip(entries.length())
		m := Member{Name: name.text(), Address: entries.address()}
		entries.skip(cacheBytes)
		entries.fail(c.file.spend(uint64(len(m.Name))))
		members = append(members, m)
	}
	return members
}
