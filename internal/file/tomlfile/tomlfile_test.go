package tomlfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestValuesAsPeopleWriteThem(t *testing.T) {
	for source, want := range map[string]string{
		"A-B = 0.8": "0.8", "a_b = 0,8 # gap": "0,8", "a b = 3.5GHz": "3.5GHz", "a_b = [1, 5]": "1, 5",
		"My title\n=====\n\na_b = 1_000": "1000", "```toml\na_b\u00a0=\u00a0\"x # y\"\n```": "x # y",
		"a_b = “auto”\r\n": "auto", "Title\na_b = \"\"\"\nk = 0,8\"\"\"": "k = 0,8",
		"a_b = " + Quote("\"\\\x1b\n界"): "\"\\\x1b\n界",
	} {
		table, err := Parse(source)
		if got, _ := table.Take("a_b"); err != nil || got != want || table.Finish("") != nil {
			t.Errorf("%q gave %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range map[string]string{
		"Title\na = 1\nb 2": `line 3, "b 2"`, "a = 1\nA = 2": "twice", "a = 1 b = 2": "line 1", "a =": "line 1",
		`a = "open`: "line 1", "a = " + strings.Repeat("[", 20_000): "brackets",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gave %v, want %q", source, err, want)
		}
	}
}

func TestSizeLimits(t *testing.T) {
	keys := func(count int, format string) string {
		var out strings.Builder
		for i := range count {
			fmt.Fprintf(&out, format, i)
		}
		return out.String()
	}
	dotted := strings.Repeat("a.", 100_000) + "a"
	for source, want := range map[string]string{
		dotted + " = 1":                             "100001 dotted parts",
		"[" + dotted + "]":                          "dotted parts",
		"a = [{" + dotted + " = 1}]":                "dotted parts",
		"A title's line\na = 1\n" + dotted + " = 1": "dotted parts",
		keys(mostKeys+1, "k%d = 1\n"):               "more keys",
		keys(mostKeys+1, "k%d = 1 GHz\n"):           "more keys",
		"a = {" + keys(mostKeys, "k%d=1,") + "z=1}": "more keys",
		keys(mostKeys/2+1, "k%d.a = 1\n"):           "more keys",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gave %v, want %q", source, err, want)
		}
	}
	// Dots and equals signs in text are no keys.
	if _, err := Parse("a = '''\n" + dotted + keys(mostKeys+1, "k%d = 1\n") + "'''"); err != nil {
		t.Error(err)
	}
}

func TestFenceAroundTextOfSeveralLines(t *testing.T) {
	table, err := Parse("```toml\na = '''\none\ntwo'''\n```\n")
	if text, _ := table.Take("a"); err != nil || text != "one\ntwo" {
		t.Errorf("got %q, %v", text, err)
	}
}
