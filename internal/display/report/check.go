package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/experiment/check"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

var verdicts = map[check.Status]string{check.Passed: "ok", check.Failed: "FAIL", check.Skipped: "skip", check.Known: "known"}

// CheckLine writes a check's verdict, its value or the reason why it has none, and the method that it tested.
func CheckLine(line check.Line) string {
	outcome := line.Note
	if line.Draws != nil {
		outcome = Listed(fmt.Sprintf("%9.4g %-5s  limit %g", line.Value, line.Unit, line.AtMost), line.Note)
	}
	if line.Status == check.Skipped {
		outcome = "skipped: " + outcome
	}
	return text.Printable(fmt.Sprintf("%-5s %-45s %-28s (%s)", verdicts[line.Status], line.Name, outcome, line.Subject.Method.Name))
}

// Mistakes writes the likely cause of each method's failures, once.
func Mistakes(lines []check.Line) (written string) {
	for _, line := range lines {
		sentence := line.Subject.Method.Name + ": " + line.Mistake + "\n"
		if line.Mistake != "" && !strings.Contains("\n"+written, "\n"+sentence) {
			written += sentence
		}
	}
	return written
}

type checkLineJSON struct {
	ID      string            `json:"id"`
	Name    string            `json:"name"`
	Method  string            `json:"method"`
	Status  check.Status      `json:"status"`
	Value   json.RawMessage   `json:"value"`
	Unit    string            `json:"unit"`
	Limit   float64           `json:"limit"`
	Draws   []json.RawMessage `json:"draws"`
	Note    string            `json:"note,omitempty"`
	Mistake string            `json:"mistake,omitempty"`
}

// WriteCheckJSON writes the lines in the form that check.ParseEarlier reads.
func WriteCheckJSON(w io.Writer, lines []check.Line) error {
	out := struct {
		Schema int             `json:"schema"`
		Lines  []checkLineJSON `json:"lines"`
	}{Schema: 1}
	for _, line := range lines {
		entry := checkLineJSON{
			ID: line.ID, Name: text.Printable(line.Name), Method: line.Subject.Method.Name, Status: line.Status,
			Unit: line.Unit, Limit: line.AtMost, Draws: []json.RawMessage{}, Note: line.Note, Mistake: line.Mistake,
		}
		for _, draw := range line.Draws {
			entry.Draws = append(entry.Draws, Number(draw))
		}
		if line.Draws != nil {
			entry.Value = Number(line.Value)
		}
		out.Lines = append(out.Lines, entry)
	}
	return WriteIndented(w, out)
}
