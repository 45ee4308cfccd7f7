package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mdmp-explorer/mdmp/model"
)

// promises is a set of lines, each of which states one thing that a script may count on.
type promises map[string]bool

func (p promises) add(format string, values ...any) { p[fmt.Sprintf(format, values...)] = true }

// onlyGrows compares what the program offers with a list in testdata/contract.
// With MDMP_UPDATE_DOCS set it adds what is new to the list. Nothing takes a line out.
func onlyGrows(t *testing.T, list string, offered promises) {
	t.Helper()
	file := filepath.Join("testdata", "contract", list)
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	listed := promises{}
	for line := range strings.Lines(string(content)) {
		promise := strings.TrimSpace(line)
		listed[promise] = true
		if !offered[promise] {
			t.Errorf("%s promises what is gone: %s", file, promise)
		}
	}
	if os.Getenv("MDMP_UPDATE_DOCS") != "" {
		maps.Copy(listed, offered)
		lines := strings.Join(slices.Sorted(maps.Keys(listed)), "\n") + "\n"
		if err := os.WriteFile(file, []byte(lines), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, promise := range slices.Sorted(maps.Keys(offered)) {
		if !listed[promise] {
			t.Errorf("%s lacks %q; run this test with MDMP_UPDATE_DOCS=1", file, promise)
		}
	}
}

func TestContractOfFlags(t *testing.T) {
	offered := promises{}
	root := rootCommand()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		name := cmd.CommandPath()
		offered.add("%s", name)
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			value := " VALUE"
			if flag.NoOptDefVal != "" {
				value = ""
			}
			offered.add("%s --%s%s", name, flag.Name, value)
			if flag.Shorthand != "" {
				offered.add("%s -%s%s", name, flag.Shorthand, value)
			}
		})
	}
	for _, p := range model.Params() {
		for _, choice := range p.Choices {
			offered.add("a value of --%s is %s", p.Name, choice)
		}
	}
	for _, s := range model.Presets() {
		offered.add("a value of --preset is %s", s.Name)
	}
	onlyGrows(t, "flags.txt", offered)
}

// outputOf runs a line that must succeed, whatever it says on stderr.
func outputOf(t *testing.T, line string) string {
	t.Helper()
	code, stdout, stderr := command(t, line)
	if code != exitDone {
		t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout
}

// addFields adds the path and the kind of every value in decoded JSON. A null has no kind, and is left out.
func (p promises) addFields(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			p.addFields(path+"."+name, field)
		}
	case []any:
		p.add("%s is a list", path)
		for _, element := range value {
			p.addFields(path+"[]", element)
		}
	case float64:
		p.add("%s is a number", path)
	case string:
		p.add("%s is a string", path)
	case bool:
		p.add("%s is true or false", path)
	}
}

// Between them, the lines of an output must give each of its fields a value.
func TestContractOfJSON(t *testing.T) {
	const easy = " --paths 2 --snr 40" + smallGrid
	file := filepath.Join(t.TempDir(), "h.npz")
	outputOf(t, "gen --samples 24 --rows 4 --cols 4 --subcarriers 16 --paths 2 --snr 40 --lost-samples 1 -o "+file)
	offered := promises{}
	for output, lines := range map[string][]string{
		"run": {
			"run --json --trust --method mdmp,pad --csi-delay 0.7" + easy,
			"run --json --trust --speed 0 --snr inf --paths 1" + smallGrid,
		},
		"predict":           {"predict --json --holdout 2 " + file, "predict --json " + file},
		"predict --all":     {"predict --json --all --holdout 2 " + file},
		"predict --windows": {"predict --json --all --windows 2 --history 20 --holdout 2 " + file},
		"check":             {"check --json --estimator mdmp"},
		"bound":             {"bound --json --paths 6"},
		"tune":              {"tune --json" + smallTune},
		"sweep":             {"sweep --jsonl --vary speed=30,60" + easy},
	} {
		for _, line := range lines {
			decoder := json.NewDecoder(strings.NewReader(outputOf(t, line)))
			for decoder.More() {
				var value any
				if err := decoder.Decode(&value); err != nil {
					t.Fatalf("%s: %v", line, err)
				}
				offered.addFields(output+": ", value)
			}
		}
	}
	onlyGrows(t, "json.txt", offered)
}

// addColumns adds each column with its place, so that a new one can only go last. It returns the rows below the header.
func (p promises) addColumns(t *testing.T, output string, table io.Reader) [][]string {
	t.Helper()
	records, err := csv.NewReader(table).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: %d rows, %v", output, len(records), err)
	}
	for i, name := range records[0] {
		p.add("%s: column %02d is %s", output, i+1, name)
	}
	return records[1:]
}

func TestContractOfCSV(t *testing.T) {
	const easy = " --paths 2 --snr 40" + smallGrid
	offered := promises{}
	for output, line := range map[string]string{
		"sweep --vary speed": "sweep --vary speed=30,60" + easy,
		"figure --csv":       "figure theorem2 --csv --users 1 --paths 2 --method none",
	} {
		offered.addColumns(t, output, strings.NewReader(outputOf(t, line)))
	}
	plot := filepath.Join(t.TempDir(), "plot.csv")
	for output, line := range map[string]string{
		"run --plot":   "run" + easy,
		"sweep --plot": "sweep --vary K=8,16" + easy,
	} {
		outputOf(t, line+" --plot "+plot)
		written, err := os.ReadFile(plot)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range offered.addColumns(t, output, strings.NewReader(string(written))) {
			offered.add("%s: a chart is %s", output, row[0])
		}
	}
	onlyGrows(t, "csv.txt", offered)
}
