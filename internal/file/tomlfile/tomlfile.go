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
	if err := checkSize(source); err != nil {
		return Table{}, err
	}
	var document map[string]any
	if toml.Unmarshal([]byte(source), &document) == nil {
		return convert(document)
	}
	clear(document)
	repaired, titles, err := repair(source)
	if err != nil {
		return Table{}, err
	}
	if err := checkSize(repaired); err != nil { // the first check ended at the first fault
		return Table{}, err
	}
	if err := toml.Unmarshal([]byte(repaired), &document); err != nil {
		return Table{}, syntaxError(source, err)
	}
	t, err := convert(document)
	t.titles = titles
	return t, err
}

// syntaxError quotes the line as the user wrote it.
func syntaxError(source string, err error) error {
	const advice = `write key = 1.5 or key = "text", and begin a note with #`
	reason := text.Printable(fmt.Sprintf("%.120s", strings.TrimPrefix(err.Error(), "toml: ")))
	if at, located := errors.AsType[*toml.DecodeError](err); located {
		line, _ := at.Position()
		lines := strings.Split(source, "\n")
		if line >= 1 && line <= len(lines) {
			return fmt.Errorf("line %d, %.60q, is not TOML (%s); %s", line, lines[line-1], reason, advice)
		}
	}
	return fmt.Errorf("this is not TOML: %s", reason)
}

var keySeparators = strings.NewReplacer("-", "_", " ", "_")

// isNumbered reports whether a key names one of many things, whose values are written as in path2.delay_s = 1e-7.
// Such a dotted key is kept whole, as if it stood in quotes.
func isNumbered(key string) bool { return strings.TrimRight(key, "0123456789") != key }

func convert(raw map[string]any) (Table, error) {
	t := Table{values: map[string]string{}, tables: map[string][]Table{}}
	for _, written := range slices.Sorted(maps.Keys(raw)) {
		key := keySeparators.Replace(strings.ToLower(strings.TrimSpace(written)))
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
				if isNumbered(key) && !isList && len(inner.tables) == 0 {
					delete(t.tables, key)
					for innerKey, value := range inner.values {
						t.values[key+"."+innerKey] = value
					}
				}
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
// Dotted keys come last, since they refine what the others set.
func (t Table) Keys() []string {
	keys := slices.Sorted(maps.Keys(t.values))
	slices.SortStableFunc(keys, func(a, b string) int { return strings.Count(a, ".") - strings.Count(b, ".") })
	return keys
}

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
	version, err := strconv.Atoi(written)
	if ok && (err != nil || version < 1 || version > newest) {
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
