package tomlfile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

const (
	spaces = `[\s\p{Zs}]*`
	// anyValue is in double, single or curly quotes, or bare.
	anyValue = `"(?:[^"\\]|\\.)*"|'[^']*'|“[^”]*”|[^"'“\[{#][^"#=]*?`
)

var (
	// assignment splits a line into its key and its value, less any comment.
	assignment = regexp.MustCompile(`^([\w -]+?)` + spaces + `=` + spaces + `(` + anyValue + `)` + spaces + `(?:#.*)?$`)
	// statement is the start of a key and its value, or of a table.
	statement = regexp.MustCompile(`^(\[|[^=]{1,40}=)`)
)

// repair rewrites, line for line, what people write that is not TOML but has one meaning: a title
// above the keys, a Markdown fence, no-break spaces, curly quotes, and a bare value such as 0,8 or 3.5GHz.
func repair(source string) (repaired string, titles []string, err error) {
	// A closing fence may stand after a text of several lines, where the loop does not go.
	lines := strings.Split(strings.TrimSuffix(strings.TrimRight(source, " \t\r\n"), "\n```"), "\n")
	statements := 0
	for i, line := range lines {
		line = strings.TrimSpace(line)
		switch {
		case statements+len(titles) > mostKeys:
			return "", nil, fmt.Errorf("the file has more keys and lines than the limit of %d", mostKeys)
		case strings.Contains(line, `"""`) || strings.Contains(line, "'''"):
			return strings.Join(lines, "\n"), titles, nil // what follows may be text
		case line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "```"):
			lines[i] = ""
		case statements == 0 && (!statement.MatchString(line) || strings.HasPrefix(line, "=")):
			lines[i] = ""
			titles = append(titles, line)
		default:
			lines[i] = repairAssignment(line)
			statements++
		}
	}
	return strings.Join(lines, "\n"), titles, nil
}

func repairAssignment(line string) string {
	parts := assignment.FindStringSubmatch(line)
	if parts == nil {
		return line
	}
	value := parts[2]
	if inner, curly := strings.CutPrefix(value, "“"); curly {
		value = Quote(strings.TrimSuffix(inner, "”"))
	} else if !strings.ContainsAny(value[:1], `"'`) && !isValue(value) {
		value = Quote(value)
	}
	return Quote(parts[1]) + " = " + value
}

func isValue(written string) bool {
	return toml.Unmarshal([]byte("v="+written), new(map[string]any)) == nil
}
