package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Link is what is printed about one link of a file. It keeps no fitted model, since a file may have thousands.
// One with nothing but Flags stands for a link of zeros.
type Link struct {
	// Flags would read this link alone.
	Flags string

	setup    string
	columns  []linkColumn
	warnings []string
	json     json.RawMessage
}

type linkColumn struct{ title, cell string }

// NewLink sums up a link's result. trusts may be nil.
func NewLink(flags string, r *model.Result, trusts []model.Trust) (Link, error) {
	link := Link{Flags: flags, setup: Setup(r.Scenario), warnings: Warnings(r)}
	isScored := r.NoPrediction.Unscored == ""
	for i, o := range WithNoPrediction(r) {
		title := method.Named(o.Method).Title
		if isScored {
			link.columns = append(link.columns, linkColumn{title + " NMSE", NMSE(o)})
		}
		if paths := PathCount(r, o); paths != "" {
			link.columns = append(link.columns, linkColumn{title + " finds", paths})
		}
		if i < len(trusts) {
			link.columns = append(link.columns, linkColumn{"Trust " + title + " to", Horizon(trusts[i])})
		}
	}
	var encoded bytes.Buffer
	err := WriteJSON(&encoded, r, trusts)
	link.json = encoded.Bytes()
	return link, err
}

// WriteLinksTable writes a row for each link.
func WriteLinksTable(w io.Writer, links []Link) error {
	var out strings.Builder
	var titles []string
	for _, link := range links {
		if out.Len() == 0 && link.setup != "" {
			fmt.Fprintf(&out, "%s\n\n", link.setup)
		}
		for _, column := range link.columns {
			if !slices.Contains(titles, column.title) {
				titles = append(titles, column.title)
			}
		}
	}
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "#\tLink\t"+strings.Join(titles, "\t"))
	for i, link := range links {
		fmt.Fprintf(table, "%d\t%s\t%s\n", i+1, link.Flags, strings.Join(link.cells(titles), "\t"))
	}
	_ = table.Flush() // it writes to memory
	for _, warning := range linkWarnings(links) {
		fmt.Fprintf(&out, "\n%s", text.Printable(warning))
	}
	_, err := fmt.Fprintln(w, strings.TrimSpace(out.String()))
	return err
}

func (link Link) cells(titles []string) []string {
	cells := slices.Repeat([]string{"n/a"}, len(titles))
	for _, column := range link.columns {
		cells[slices.Index(titles, column.title)] = column.cell
	}
	return cells
}

// linkWarnings says each sentence once, after the numbers of its links unless it holds for all.
func linkWarnings(links []Link) []string {
	var sentences []string
	numbers := map[string][]string{}
	for i, link := range links {
		warnings := link.warnings
		if link.json == nil {
			warnings = []string{"The CSI is all zeros, and so is the prediction."}
		}
		for _, sentence := range warnings {
			if numbers[sentence] == nil {
				sentences = append(sentences, sentence)
			}
			numbers[sentence] = append(numbers[sentence], fmt.Sprint("#", i+1))
		}
	}
	warnings := []string{}
	for _, sentence := range sentences {
		if len(numbers[sentence]) < len(links) {
			sentence = strings.Join(numbers[sentence], ", ") + ": " + sentence
		}
		warnings = append(warnings, sentence)
	}
	return warnings
}

// WriteLinksJSON writes each link's result as WriteJSON does. input says how the file was read.
func WriteLinksJSON(w io.Writer, links []Link, input []string) error {
	type linkJSON struct {
		Flags string          `json:"flags"`
		Run   json.RawMessage `json:"run"`
	}
	out := struct {
		Schema   int        `json:"schema"`
		Warnings []string   `json:"warnings"`
		Links    []linkJSON `json:"links"`
		Input    []string   `json:"input"`
	}{Schema: 1, Warnings: linkWarnings(links), Input: input}
	for _, link := range links {
		out.Links = append(out.Links, linkJSON{link.Flags, link.json})
	}
	return writeIndented(w, out)
}
