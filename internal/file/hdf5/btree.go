package hdf5

import "context"

// The types of version 1 B-tree (III.A.1).
const (
	groupTree = 0
	chunkTree = 1
)

// The types of version 2 B-tree (III.A.2).
const (
	hugeObjectTree    = 1
	linkNameTree      = 5
	attributeNameTree = 8
	plainChunkTree    = 10
	filteredChunkTree = 11
)

// treeWalk visits the records of a B-tree. In version 1, a record is a leaf's key and the address after it.
type treeWalk struct {
	kind int
	// wants says whether to look under a child, given the records that bound it. At an edge, one may be nil.
	wants func(from, to []byte) bool
	visit func(record *cursor)
}

func everyChild(_, _ []byte) bool { return true }

// version1 walks the tree at an address. Like version2, it leaves its error in c.
func (w treeWalk) version1(ctx context.Context, c *cursor, root Address, keyBytes int) {
	const anyLevel = -1
	headerBytes := 8 + 2*c.file.addressBytes // which ends with the node's two neighbours
	recordBytes := keyBytes + c.file.addressBytes
	seen := map[Address]bool{}
	var walk func(at Address, wantedLevel int)
	walk = func(at Address, wantedLevel int) {
		c.fail(ctx.Err())
		if seen[at] {
			c.fail(damaged("a B-tree has a cycle"))
		}
		seen[at] = true
		header := c.follow(at, headerBytes)
		header.expect("TREE")
		kind := header.uint8()
		level := header.uint8()
		if kind != w.kind || wantedLevel != anyLevel && level != wantedLevel {
			c.fail(damaged("a B-tree has a node of the wrong type or level"))
		}
		node := c.follow(at+Address(headerBytes), header.uint16()*recordBytes)
		for len(node.rest) > 0 && c.err == nil {
			record := node.bytes(recordBytes)
			var next []byte
			if len(node.rest) > 0 {
				next = node.rest[:recordBytes]
			}
			if level == 0 {
				w.visit(c.on(record))
			} else if w.wants(record, next) {
				walk(c.on(record[keyBytes:]).address(), level-1)
			}
		}
	}
	walk(root, anyLevel)
}

func (w treeWalk) version2(ctx context.Context, c *cursor, headerAt Address) {
	const mostDepth = 16 // a node has dozens of children, so no file fills that
	header := c.followHeader(headerAt, "BTHD")
	kind := header.uint8()
	nodeBytes := header.uint32()
	recordBytes := header.uint16()
	depth := header.uint16()
	header.skip(2) // when nodes split and merge
	if kind != w.kind || recordBytes == 0 || depth > mostDepth {
		c.fail(damaged("a B-tree has the wrong type or size"))
		return
	}
	countBytes, totalBytes := pointerSizes(nodeBytes, recordBytes, c.file.addressBytes, depth)
	var walk func(at Address, count, depth int)
	walk = func(at Address, count, depth int) {
		c.fail(ctx.Err())
		node := c.follow(at, nodeBytes)
		node.expect([]string{"BTLF", "BTIN"}[min(depth, 1)])
		node.skip(2) // the version and the type
		records := c.on(node.bytes(count * recordBytes))
		var from []byte
		for i := 0; i <= count && c.err == nil; i++ {
			var to []byte
			if i < count {
				to = records.bytes(recordBytes)
				w.visit(c.on(to))
			}
			if depth > 0 {
				child := node.address()
				childCount := node.count(countBytes)
				node.skip(totalBytes[depth-1])
				if w.wants(from, to) {
					walk(child, childCount, depth-1)
				}
			}
			from = to
		}
	}
	if root := header.address(); root != undefined {
		walk(root, header.uint16(), depth)
	}
}

// pointerSizes returns the sizes of the two counts beside a child's address: of its own records, and by its depth,
// of all those under it. Each is just wide enough for the most that could fit.
func pointerSizes(nodeBytes, recordBytes, addressBytes, depth int) (countBytes int, totalBytes []int) {
	const frameBytes = 10 // a node's signature, version, type and checksum
	total := (nodeBytes - frameBytes) / recordBytes
	countBytes = bytesFor(total)
	totalBytes = []int{0}
	for below := range depth {
		pointerBytes := addressBytes + countBytes + totalBytes[below]
		records := (nodeBytes - frameBytes - pointerBytes) / (recordBytes + pointerBytes)
		total = (records+1)*total + records
		totalBytes = append(totalBytes, bytesFor(total))
	}
	return countBytes, totalBytes
}
