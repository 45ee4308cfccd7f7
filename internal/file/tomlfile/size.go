package tomlfile

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// The decoder recurses once per bracket and per part of a key, and its time grows with the square of the keys.
// The limits are far above what a scenario or a lesson of 100 steps needs, and keep it under half a second.
const (
	mostBrackets = 10_000
	mostKeys     = 10_000
	mostKeyParts = 16
)

// checkSize refuses a document that is too much for the decoder. A fault of syntax is left for the decoder to word.
func checkSize(source string) error {
	if count := strings.Count(source, "[") + strings.Count(source, "{"); count > mostBrackets {
		return fmt.Errorf("the file has %d brackets, over the limit of %d", count, mostBrackets)
	}
	var parser unstable.Parser
	parser.Reset([]byte(source))
	var keys keyCount
	for parser.NextExpression() {
		if err := keys.add(parser.Expression()); err != nil {
			return err
		}
	}
	return nil
}

// keyCount counts each part of a dotted key, since each makes a table.
type keyCount int

func (count *keyCount) add(node *unstable.Node) error {
	parts := 0
	for children := node.Children(); children.Next(); {
		if children.Node().Kind == unstable.Key {
			parts++
		} else if err := count.add(children.Node()); err != nil {
			return err
		}
	}
	if parts > mostKeyParts {
		return fmt.Errorf("a key has %d dotted parts, over the limit of %d", parts, mostKeyParts)
	}
	*count += keyCount(parts)
	if *count > mostKeys {
		return fmt.Errorf("the file has more keys than the limit of %d", mostKeys)
	}
	return nil
}
