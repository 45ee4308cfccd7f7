package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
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
	part     overall.Part
}

type linkColumn struct{ title, cell string }

// NewLink sums up a link's result. trusts may be nil.
func NewLink(flags string, r *model.Result, trusts []model.Trust) (Link, error) {
	link := Link{Flags: flags, setup: Setup(r.Scenario), warnings: Warnings(r), part: overall.PartOf(r)}
	isScored := r.NoPrediction.Unscored == ""
	for i, o := range r.WithNoPrediction() {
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

// OverallOf adds up the links' scores.
func OverallOf(links []Link) []overall.Scores {
	parts := make([]overall.Part, len(links))
	for i, link := range links {
		parts[i] = link.part
	}
	return overall.Of(parts)
}

// MostLinkRows is how many links a table lists. More would push the overall scores off a screen.
const MostLinkRows = 16

// WriteLinksTable writes a row for each link if there are few, and then the overall scores.
func WriteLinksTable(w io.Writer, links []Link) error {
	var out strings.Builder
	first := slices.IndexFunc(links, func(link Link) bool { return link.setup != "" })
	fmt.Fprintf(&out, "%s\n\n", links[first].setup)
	warnings := linkWarnings(links)
	if len(links) <= MostLinkRows {
		writeLinkRows(&out, links)
	} else {
		fmt.Fprintf(&out, "There are %d links; --json gives each one's result and warnings.\n", len(links))
		warnings = commonWarnings(links)
	}
	writeOverall(&out, OverallOf(links), "link")
	for _, warning := range warnings {
		fmt.Fprintf(&out, "\n%s", text.Printable(warning))
	}
	_, err := fmt.Fprintln(w, strings.TrimSpace(out.String()))
	return err
}

func writeLinkRows(out io.Writer, links []Link) {
	var titles []string
	for _, link := range links {
		for _, column := range link.columns {
			if !slices.Contains(titles, column.title) {
				titles = append(titles, column.title)
			}
		}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "#\tLink\t"+strings.Join(titles, "\t"))
	for i, link := range links {
		fmt.Fprintf(table, "%d\t%s\t%s\n", i+1, link.Flags, strings.Join(link.cells(titles), "\t"))
	}
	_ = table.Flush() // it writes to memory
}

func (link Link) cells(titles []string) []string {
	cells := slices.Repeat([]string{"n/a"}, len(titles))
	for _, column := range link.columns {
		cells[slices.Index(titles, column.title)] = column.cell
	}
	return cells
}

// sentencesOf returns each of the links' warnings once, and the numbers of the links that have it.
func sentencesOf(links []Link) (sentences []string, numbers map[string][]string) {
	numbers = map[string][]string{}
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
	return sentences, numbers
}

// commonWarnings says the few sentences that hold for the most links.
func commonWarnings(links []Link) (warnings []string) {
	const most = 5
	sentences, numbers := sentencesOf(links)
	slices.SortStableFunc(sentences, func(a, b string) int { return len(numbers[b]) - len(numbers[a]) })
	for _, sentence := range sentences[:min(most, len(sentences))] {
		warnings = append(warnings, "In "+Count(len(numbers[sentence]), "link")+": "+sentence)
	}
	if len(sentences) > most {
		warnings = append(warnings, "--json has "+Count(len(sentences)-most, "more warning")+".")
	}
	return warnings
}

// linkWarnings says each sentence once, after the numbers of its links unless it holds for all.
func linkWarnings(links []Link) []string {
	sentences, numbers := sentencesOf(links)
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
		Schema   int           `json:"schema"`
		Warnings []string      `json:"warnings"`
		Overall  []overallJSON `json:"overall"`
		Links    []linkJSON    `json:"links"`
		Input    []string      `json:"input"`
	}{Schema: 1, Warnings: linkWarnings(links), Overall: newOverallJSON(OverallOf(links)), Input: input}
	for _, link := range links {
		out.Links = append(out.Links, linkJSON{link.Flags, link.json})
	}
	return WriteIndented(w, out)
}
