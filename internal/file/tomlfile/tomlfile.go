// Package tomlfile reads TOML the way people write it: keys in any case, with - or _,
// values with or without quotes, and a title above them.
package tomlfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Table is a TOML table. Keys are in lower case, with _ between words.
type Table struct {
	values map[string]string  // numbers as they would be typed; lists joined by commas
	tables map[string][]Table // a [table] is a list of one
	titles []string
}

// Parse reads a document.
func Parse(source string) (Table, error) {
	// The parser recurses once per bracket, so a file of brackets could exhaust the stack.
	const mostBrackets = 10_000
	if count := strings.Count(source, "[") + strings.Count(source, "{"); count > mostBrackets {
		return Table{}, fmt.Errorf("the file has %d brackets, over the limit of %d", count, mostBrackets)
	}
	var document map[string]any
	if toml.Unmarshal([]byte(source), &document) == nil {
		return convert(document)
	}
	clear(document)
	repaired, titles := repair(source)
	err := toml.Unmarshal([]byte(repaired), &document)
	if err == nil {
		t, err := convert(document)
		t.titles = titles
		return t, err
	}
	reason := text.Printable(strings.TrimPrefix(err.Error(), "toml: "))
	if at := (*toml.DecodeError)(nil); errors.As(err, &at) {
		line, _ := at.Position()
		if lines := strings.Split(source, "\n"); line >= 1 && line <= len(lines) {
			return Table{}, fmt.Errorf(`line %d, %.60q, is not TOML (%s); write key = 1.5 or key = "text", and begin a note with #`, line, lines[line-1], reason)
		}
	}
	return Table{}, fmt.Errorf("this is not TOML: %s", reason)
}

func convert(raw map[string]any) (Table, error) {
	t := Table{values: map[string]string{}, tables: map[string][]Table{}}
	for _, written := range slices.Sorted(maps.Keys(raw)) {
		key := strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(strings.TrimSpace(written)))
		if _, taken := t.values[key]; taken || t.tables[key] != nil {
			return t, fmt.Errorf("the key %.40q stands twice, in different spellings", key)
		}
		items, isList := raw[written].([]any)
		if !isList {
			items = []any{raw[written]}
		}
		var words []string
		for _, item := range items {
			switch item := item.(type) {
			case map[string]any:
				inner, err := convert(item)
				if err != nil {
					return t, err
				}
				t.tables[key] = append(t.tables[key], inner)
			case float64:
				words = append(words, strconv.FormatFloat(item, 'g', -1, 64))
			default:
				words = append(words, fmt.Sprint(item))
			}
		}
		if len(words) > 0 || len(items) == 0 {
			// The space keeps the list [1, 5] from reading as a decimal comma.
			t.values[key] = strings.Join(words, ", ")
		}
	}
	return t, nil
}

// Titles returns the lines above the first key that were passed over.
func (t Table) Titles() []string { return t.titles }

// Take removes a value and returns it.
func (t Table) Take(key string) (value string, ok bool) {
	value, ok = t.values[key]
	delete(t.values, key)
	return value, ok
}

// TakeTables removes a list of tables and returns it.
func (t Table) TakeTables(key string) []Table {
	tables := t.tables[key]
	delete(t.tables, key)
	return tables
}

// Keys returns the keys of the values that have not been taken, in order.
func (t Table) Keys() []string { return slices.Sorted(maps.Keys(t.values)) }

// Finish returns an error that names a key which nobody took, and the allowed ones.
func (t Table) Finish(allowed string) error {
	if left := append(t.Keys(), slices.Sorted(maps.Keys(t.tables))...); len(left) > 0 {
		return fmt.Errorf("the key %.40q is unknown here; the keys are %s", left[0], allowed)
	}
	return nil
}

// TakeFormat removes the format version, and refuses one that is newer than newest.
func (t Table) TakeFormat(newest int) error {
	written, ok := t.Take("format")
	if version, err := strconv.Atoi(written); ok && (err != nil || version < 1 || version > newest) {
		return fmt.Errorf("format = %.20q, but this version of mdmp reads up to format %d", written, newest)
	}
	return nil
}

// Quote returns text as a TOML string.
func Quote(s string) string {
	var out strings.Builder
	for _, r := range strings.ToValidUTF8(s, "\uFFFD") {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case !strconv.IsPrint(r):
			fmt.Fprintf(&out, `\U%08X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}
