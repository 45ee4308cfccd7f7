package ui

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/model"
)

var pathRowPattern = regexp.MustCompile(`│[▸ ] *(\d+) +-?\d+(\.\d+)? .*│`)

// waitPathOrder waits until the table lists the paths of these numbers.
func (e *explorer) waitPathOrder(numbers []int) {
	e.t.Helper()
	e.WaitUntil("the paths in order", func(screen string) bool {
		var listed []int
		for _, row := range pathRowPattern.FindAllStringSubmatch(screen, -1) {
			number, _ := strconv.Atoi(row[1])
			listed = append(listed, number)
		}
		return slices.Equal(listed, numbers)
	})
}

func TestPathsAreSortedByKeyAndByMouse(t *testing.T) {
	r, err := model.Run(t.Context(), smallScenario(t, "paths=5"))
	if err != nil {
		t.Fatal(err)
	}
	byAOD := []int{1, 2, 3, 4, 5}
	slices.SortFunc(byAOD, func(a, b int) int { return int(1e6 * (r.Truth[a-1].AODDeg - r.Truth[b-1].AODDeg)) })

	e := openSmall(t, "paths=5")
	e.Send("2")
	e.waitPathOrder([]int{1, 2, 3, 4, 5})
	e.Send("o")
	e.WaitFor("by AOD ")
	e.waitPathOrder(byAOD)
	e.Send("O")
	slices.Reverse(byAOD)
	e.waitPathOrder(byAOD)
	e.Click("Δps")
	e.WaitFor("by delay error ")
}

func TestTheSelectedPathIsMarkedAndStaysInView(t *testing.T) {
	e := openSmall(t, "paths=30", "snr=inf")
	e.Send("2", "]]")
	e.WaitUntil("path 3 in both charts", func(screen string) bool {
		return strings.Count(screen, "#3") == 2 && strings.Contains(screen, "Path 3, ")
	})
	e.Send(termtest.PageDown, termtest.PageDown, termtest.PageDown)
	e.WaitUntil("the last row", regexp.MustCompile(`(?s)▸ *(3\d) .*-3\d of 3\d`).MatchString)
}

func TestAnExportOfThePathsHasTheErrorsAndTheirShares(t *testing.T) {
	r, err := model.Run(t.Context(), smallScenario(t))
	if err != nil {
		t.Fatal(err)
	}
	o := r.Outcomes[0]
	e := openLocal(t, smallScenario(t))
	e.Send("2", "e", "paths.csv", termtest.Enter)
	e.WaitFor("Wrote paths.csv")
	wantInFile(t, "paths.csv", fmt.Sprintf("\nrmse,delay_ns,,%g,", o.RMSE.DelayNs))
	wantInFile(t, "paths.csv", fmt.Sprintf("\nerror_share,doppler,3,%g,", o.ErrorShare.Doppler))
}
