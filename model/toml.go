package model

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
	"github.com/mdmp-explorer/mdmp/presets"
)

// scenarioFormat is the version that TOML writes. Every earlier one must stay readable.
const scenarioFormat = 1

// Presets returns the built-in scenarios, the default first.
func Presets() []Scenario { return append([]Scenario(nil), builtIn()...) }

var builtIn = sync.OnceValue(func() (list []Scenario) {
	for _, file := range presets.Scenarios() {
		s, err := parse(file.TOML, file.Name, "")
		if err != nil {
			panic("preset " + file.Name + ": " + err.Error())
		}
		list = append(list, s)
	}
	return list
})

// Preset returns the built-in scenario of that name. It reads no file.
func Preset(name string) (Scenario, error) {
	var names []string
	for _, s := range builtIn() {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Scenario{}, fmt.Errorf("there is no preset %s; the presets are %s", text.Quoted(name), strings.Join(names, ", "))
}

// Load returns the built-in scenario of that name, or else reads a TOML file.
func Load(nameOrFile string) (Scenario, error) {
	s, unknown := Preset(nameOrFile)
	if unknown == nil {
		return s, nil
	}
	if _, err := os.Stat(nameOrFile); err != nil && !strings.ContainsAny(nameOrFile, `./\`) {
		return s, fmt.Errorf("%w, or give a TOML file", unknown)
	}
	source, err := text.ReadFile(nameOrFile)
	if err != nil {
		return s, err
	}
	name := strings.TrimSuffix(filepath.Base(nameOrFile), filepath.Ext(nameOrFile))
	s, err = parse(source, name, filepath.Dir(nameOrFile))
	if err != nil {
		return s, fmt.Errorf("%s: %w", text.Printable(nameOrFile), err)
	}
	return s, nil
}

// Parse reads a scenario from TOML text. Keys that it lacks keep Default's values. It reads no file.
func Parse(source string) (Scenario, error) { return parse(source, Default().Name, "") }

// parse looks for a path_file in folder, or refuses one if that is "".
func parse(source, name, folder string) (Scenario, error) {
	s := Default()
	table, err := tomlfile.Parse(source)
	if err != nil {
		return s, err
	}
	if err := refuseSettingsAsTitles(table.Titles()); err != nil {
		return s, err
	}
	if table.Finish("") == nil {
		return s, errors.New("the file sets nothing; `mdmp presets sparse` prints one to start from")
	}
	if err := table.TakeFormat(scenarioFormat); err != nil {
		return s, err
	}
	s.Name = name
	if written, ok := table.Take("name"); ok {
		s.Name = written
	}
	s.About, _ = table.Take("about")
	s, err = takePaths(s, table, folder)
	if err != nil {
		return s, err
	}
	settings, err := takeSettings(table)
	if err != nil {
		return s, err
	}
	if err := table.Finish(allowedKeys()); err != nil {
		return s, err
	}
	return s.With(settings...)
}

// takeSettings takes the keys that name parameters, and leaves the others for Finish to refuse.
func takeSettings(table tomlfile.Table) (settings []Setting, err error) {
	seen := map[*Param]bool{}
	for _, key := range table.Keys() {
		p, unknown := Lookup(key)
		if unknown != nil {
			continue
		}
		if seen[p] {
			return nil, fmt.Errorf("%s is set twice, with and without its unit", p.Name)
		}
		seen[p] = true

		value, _ := table.Take(key)
		_, notBare := quantity.Number(value)
		keyNamesUnit := p.bare != [2]float64{} && key == p.Key()
		if notBare == nil && keyNamesUnit {
			value += p.Unit
		}
		settings = append(settings, Setting{key, value})
	}
	return settings, nil
}

// refuseSettingsAsTitles keeps a first line such as "rows: 4" from being passed over.
func refuseSettingsAsTitles(titles []string) error {
	for _, title := range titles {
		if looksLikeSetting(title) {
			return fmt.Errorf("the line %s lacks an =; write key = value, or begin a title with #", text.Quoted(title))
		}
	}
	return nil
}

// looksLikeSetting reports whether a line is a key of one or two words, and then a number or a value that it takes.
func looksLikeSetting(line string) bool {
	words := strings.Fields(strings.NewReplacer(":", " ", `"`, " ").Replace(line))
	if len(words) < 2 {
		return false
	}
	key, value := words[0], words[1]
	if _, err := Lookup(key + " " + value); err == nil && len(words) > 2 {
		key += " " + value
		value = words[2]
	}
	p, err := Lookup(key)
	if err != nil {
		return plainKey(key) == "path_file"
	}
	scratch := Default()
	numeric := strings.ContainsAny(value[:1], "+-0123456789")
	return numeric || p.assign(&scratch, value) == nil
}

func allowedKeys() string {
	keys := "format, name, about"
	for _, p := range Default().Params() {
		keys += ", " + tomlKey(p)
	}
	return keys + ", path_file and [[path]]"
}

func tomlKey(p *Param) string { return strings.ReplaceAll(p.Name, "-", "_") }

func takePaths(s Scenario, table tomlfile.Table, folder string) (Scenario, error) {
	entries := table.TakeTables("path")
	if file, ok := table.Take("path_file"); ok {
		switch {
		case entries != nil:
			return s, errors.New("path_file and [[path]] both give the paths; keep one")
		case folder == "":
			return s, errors.New("path_file cannot be used here; list the paths as [[path]] tables")
		case !filepath.IsAbs(file):
			file = filepath.Join(folder, file)
		}
		return s.WithPathFile(file)
	}
	if entries == nil {
		return s, nil
	}
	if len(entries) > channelgen.MaxRays {
		return s, fmt.Errorf("there are %d paths, over the limit of %d", len(entries), channelgen.MaxRays)
	}
	rays := make([]channelgen.Ray, len(entries))
	for i, entry := range entries {
		if err := readRay(entry, &rays[i]); err != nil {
			return s, fmt.Errorf("path %d: %w", i+1, err)
		}
	}
	return s.withRays(&scatter.List{RayList: channelgen.RayList{Rays: rays}}), nil
}

// readRay leaves at 0 what the table leaves out.
func readRay(entry tomlfile.Table, ray *channelgen.Ray) (err error) {
	var keys []string
	for _, field := range scatter.Fields(ray) {
		keys = append(keys, string(field.Key))
		if written, ok := entry.Take(string(field.Key)); ok {
			*field.Value, err = quantity.Number(written)
			if err != nil {
				return fmt.Errorf("%s = %s, but it must be a number, such as 1.5", field.Key, text.Quoted(written))
			}
		}
	}
	if err := entry.Finish(strings.Join(keys, ", ")); err != nil {
		return err
	}
	return ray.Validate()
}

// TOML returns the whole scenario, a user's own paths included, as text that Parse reads back. A recording is left out.
func (s Scenario) TOML() string {
	s = s.WithCatalog(nil) // no file may name an outside method
	var out strings.Builder
	fmt.Fprintf(&out, "format = %d\n", scenarioFormat)
	fmt.Fprintf(&out, "name = %s\n", tomlfile.Quote(s.Name))
	fmt.Fprintf(&out, "about = %s\n", tomlfile.Quote(s.About))
	group := ""
	for _, p := range s.Params() {
		if p.Group != group {
			group = p.Group
			fmt.Fprintf(&out, "\n# %s\n", group)
		}
		value := p.Text(s)
		comment := ""
		if _, err := strconv.ParseFloat(value, 64); err != nil {
			value = tomlfile.Quote(value)
		} else if p.Unit != "" {
			comment = " # " + p.Unit
		}
		if p.IsAuto(s) && p.Value(s) > 0 {
			comment = " # now " + formatNumber(p.Value(s))
		}
		fmt.Fprintf(&out, "%s = %s%s\n", tomlKey(p), value, comment)
	}
	if s.source.Kind == scatter.Listed {
		for _, ray := range s.source.Table() {
			out.WriteString("\n[[path]]\n")
			for _, field := range scatter.Fields(&ray) {
				fmt.Fprintf(&out, "%s = %s\n", field.Key, scatter.FormatShortest(*field.Value))
			}
		}
	}
	return out.String()
}
