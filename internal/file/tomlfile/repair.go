package tomlfile

import (
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

var (
	// assignment splits a line into its key and its value, less any comment.
	assignment = regexp.MustCompile(`^([\w -]+?)[\s\p{Zs}]*=[\s\p{Zs}]*("(?:[^"\\]|\\.)*"|'[^']*'|“[^”]*”|[^"'“\[{#][^"#=]*?)[\s\p{Zs}]*(?:#.*)?$`)
	// statement is the start of a key and its value, or of a table.
	statement = regexp.MustCompile(`^(\[|[^=]{1,40}=)`)
)

// repair rewrites, line for line, what people write that is not TOML but has one meaning: a title
// above the keys, a Markdown fence, no-break spaces, curly quotes, and a bare value such as 0,8 or 3.5GHz.
func repair(source string) (repaired string, titles []string) {
	lines, begun := strings.Split(source, "\n"), false
	for i, line := range lines {
		line = strings.TrimSpace(line)
		switch {
		case strings.Contains(line, `"""`) || strings.Contains(line, "'''"):
			return strings.Join(lines, "\n"), titles // what follows may be text
		case line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "```"):
			lines[i] = ""
		case !begun && (!statement.MatchString(line) || strings.HasPrefix(line, "=")):
			lines[i], titles = "", append(titles, line)
		default:
			lines[i], begun = repairAssignment(line), true
		}
	}
	return strings.Join(lines, "\n"), titles
}

func repairAssignment(line string) string {
	parts := assignment.FindStringSubmatch(line)
	if parts == nil {
		return line
	}
	value := parts[2]
	if inner, curly := strings.CutPrefix(value, "“"); curly {
		value = Quote(strings.TrimSuffix(inner, "”"))
	} else if !strings.ContainsAny(value[:1], `"'`) && toml.Unmarshal([]byte("v="+value), new(map[string]any)) != nil {
		value = Quote(value)
	}
	return Quote(parts[1]) + " = " + value
}
