package class

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// standing is what the presenter may know of one visitor.
type standing struct {
	number    int    // in the order of joining, which tells equal names apart
	name      string // as the visitor chose it, so not to be trusted
	following bool
	scene     view.Scene // a follower's is the presenter's
	solved    bool       // by the visitor's own work, now
	goalsMet  int        // since joining
}

// exercise identifies a step in any explorer's copy of the lessons.
type exercise struct {
	lesson string
	step   int
}

func exerciseAt(place lesson.Place) exercise {
	if !place.Open() {
		return exercise{}
	}
	return exercise{place.Lesson.Name, place.Index + 1}
}

// report records a visitor's work.
func (class *Class) report(s *seat, scene view.Scene, following bool) {
	solved := !following && scene.Solved()
	class.mu.Lock()
	defer class.mu.Unlock()
	if solved != s.solved || following != s.following {
		class.attendanceChanged.raise()
	}
	if solved {
		s.met[exerciseAt(scene.Lesson)] = true
	}
	s.scene = scene
	s.following = following
	s.solved = solved
	s.goalsMet = len(s.met)
}

// roster returns the visitors in the order of their names.
func (class *Class) roster() (rows []standing) {
	class.mu.Lock()
	for s := range class.seats {
		row := s.standing
		if row.following {
			row.scene = class.presented.Scene
		}
		rows = append(rows, row)
	}
	class.mu.Unlock()
	slices.SortFunc(rows, func(a, b standing) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.name), strings.ToLower(b.name)), a.number-b.number)
	})
	return rows
}

func (s standing) state() string {
	if s.following {
		return "following"
	}
	return "alone"
}

// step is "" outside a lesson.
func (s standing) step() string {
	if !s.scene.Lesson.Open() {
		return ""
	}
	return strconv.Itoa(s.scene.Lesson.Index + 1)
}

// verdict says whether the visitor has solved their step. It is "" unless they are at work on a goal.
func (s standing) verdict() string {
	switch {
	case s.solved:
		return "yes"
	case s.following || s.scene.Lesson.Step().Goal == nil:
		return ""
	}
	return "no"
}

// watched is the claim whose value stands for the visitor's work: the first of their goal that they miss,
// or else its first. Without a goal it is the NMSE.
func (s standing) watched() lesson.Claim {
	goal := s.scene.Lesson.Step().Goal
	if goal == nil {
		return lesson.Claim{Measure: "nmse_db", Min: math.Inf(-1), Max: math.Inf(1)}
	}
	misses := func(c lesson.Claim) bool { return s.scene.Result != nil && !c.HoldsFor(s.scene.Result) }
	return goal[max(0, slices.IndexFunc(goal, misses))]
}

// writeRoster writes CSV in which no name can pass for a formula. A value is empty while its run is under way.
func writeRoster(w io.Writer, rows []standing) error {
	records := [][]string{{
		"number", "name", "state", "lesson", "step", "solved", "goals_met", "control", "setting", "measure", "value",
	}}
	for _, row := range rows {
		value := ""
		if row.scene.Settled() && !math.IsNaN(row.watched().Measured(row.scene.Result)) {
			value = fmt.Sprintf("%.6g", row.watched().Measured(row.scene.Result))
		}
		control := row.scene.Control()
		records = append(records, []string{
			strconv.Itoa(row.number), text.Cell(row.name), row.state(),
			text.Cell(exerciseAt(row.scene.Lesson).lesson), row.step(), row.verdict(), strconv.Itoa(row.goalsMet),
			control.Name, control.Text(row.scene.Scenario), row.watched().Measure, value,
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}
