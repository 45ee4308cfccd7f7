package scatter

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

// Edit is a setting of one path, by name and as a user would type it.
type Edit struct{ Name, Value string }

// Field is one of a ray's values, under the name of its column in a path list.
type Field struct {
	Key   param.PathKey
	Value *float64
}

// Fields returns a ray's values in the order of a path list's columns.
func Fields(r *channelgen.Ray) []Field {
	return []Field{
		{param.PathPower, &r.PowerDB}, {param.PathPhase, &r.PhaseDeg}, {param.PathDelayS, &r.DelayS},
		{param.PathAOD, &r.AODDeg}, {param.PathEOD, &r.EODDeg}, {param.PathAOA, &r.AOADeg}, {param.PathEOA, &r.EOADeg},
	}
}

// editedList is a list of paths that settings have changed. It is zero until the first of those.
type editedList struct {
	// packed holds the rays in the order of their numbers. It is a string so that equal lists make equal scenarios.
	packed string
	// from is the channel before the first edit, from which a command line can start.
	from drawing
}

// drawing is the settings that pick a channel's rays and give them their Dopplers.
type drawing struct {
	channel                   Kind
	paths                     int
	seed                      int64
	delaySpreadNs, headingDeg float64
}

var packedRaySize = binary.Size(channelgen.Ray{})

func (l editedList) count() int { return len(l.packed) / packedRaySize }

func (l editedList) rays() []channelgen.Ray {
	rays := make([]channelgen.Ray, l.count())
	_, _ = binary.Decode([]byte(l.packed), binary.LittleEndian, rays) // the sizes match
	return rays
}

// HasList reports whether there are rays for the kind Listed.
func (c Channel) HasList() bool { return c.List != nil || c.edited.count() > 0 }

// IsEdited reports whether the rays are those of an edit.
func (c Channel) IsEdited() bool { return c.Kind == Listed && c.edited.count() > 0 }

// NumberedRays returns a copy of the rays with path 1 first. Numbers go by power until the first edit, and then stay.
func (c Channel) NumberedRays() []channelgen.Ray {
	rays := slices.Clone(c.Rays())
	if !c.IsEdited() {
		slices.SortStableFunc(rays, strongerFirst)
	}
	for i, ray := range rays {
		rays[i] = Upright(ray)
	}
	return rays
}

// Upright returns the same ray with angles that a list allows. A wide cluster's elevations may pass over a pole.
func Upright(ray channelgen.Ray) channelgen.Ray {
	turn := func(azimuthDeg, elevationDeg float64) (float64, float64) {
		elevationDeg = math.Remainder(elevationDeg, 360)
		if math.Abs(elevationDeg) > 90 {
			return math.Remainder(azimuthDeg+180, 360), math.Copysign(180, elevationDeg) - elevationDeg
		}
		if math.Abs(azimuthDeg) > 360 {
			azimuthDeg = math.Remainder(azimuthDeg, 360)
		}
		return azimuthDeg, elevationDeg
	}
	ray.AODDeg, ray.EODDeg = turn(ray.AODDeg, ray.EODDeg)
	ray.AOADeg, ray.EOADeg = turn(ray.AOADeg, ray.EOADeg)
	return ray
}

// ValidateEdits refuses a list that could be saved but not opened again, as a very wide delay spread gives.
func (c Channel) ValidateEdits() error {
	if !c.IsEdited() {
		return errors.New("the channel is set after one of its paths, which would be lost; set the channel first")
	}
	for i, ray := range c.edited.rays() {
		if err := ray.Validate(); err != nil {
			return fmt.Errorf("the channel cannot become a list: in path %d, %w", i+1, err)
		}
	}
	return nil
}

func strongerFirst(a, b channelgen.Ray) int { return cmp.Compare(b.PowerDB, a.PowerDB) }

// PathNumbers returns the number of each true path, strongest first.
func (c Channel) PathNumbers(count int) []int {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = i + 1
	}
	if c.IsEdited() {
		rays := c.Rays()
		slices.SortStableFunc(numbers, func(a, b int) int { return strongerFirst(rays[a-1], rays[b-1]) })
	}
	return numbers
}

// SetRays makes the channel a list of those rays. A drawn channel's heading is kept, as it came from the same seed.
func (c *Channel) SetRays(rays []channelgen.Ray) {
	if !c.IsEdited() {
		c.edited.from = drawing{c.Kind, c.Paths, c.Seed, c.DelaySpreadNs, c.HeadingDeg}
	}
	if c.Kind != Listed && c.PathCount() > 0 {
		c.HeadingDeg = c.Heading()
	}
	packed, _ := binary.Append(nil, binary.LittleEndian, rays) // a ray has a fixed size
	c.edited.packed = string(packed)
	c.Kind = Listed
	c.Paths = Auto
	c.DelaySpreadNs = 0
}

// Unedited returns the settings as they were before the first edit, as far as they bear on the rays.
func (c Channel) Unedited() Channel {
	if c.IsEdited() {
		from := c.edited.from
		c.Kind, c.Paths, c.Seed = from.channel, from.paths, from.seed
		c.DelaySpreadNs, c.HeadingDeg = from.delaySpreadNs, from.headingDeg
		c.edited = editedList{}
	}
	return c
}

// SetWholePath replaces, adds or deletes a path.
func (c *Channel) SetWholePath(number int, typed string) error {
	name := param.WholePath.Of(number)
	rays := c.NumberedRays()
	deletes := strings.EqualFold(strings.TrimSpace(typed), param.NoPath)
	if number == len(rays)+1 && !deletes {
		rays = append(rays, channelgen.Ray{})
	}
	var err error
	switch {
	case number < 1 || number > len(rays):
		return c.NoSuchPath(number)
	case len(rays) > channelgen.MaxRays:
		return fmt.Errorf("there would be %d paths, over the limit of %d", len(rays), channelgen.MaxRays)
	case deletes && len(rays) == 1:
		return errors.New("the last path cannot be deleted; for noise alone, set paths to 0")
	case deletes:
		rays = slices.Delete(rays, number-1, number)
	default:
		rays[number-1], err = parseRow(typed)
	}
	if err != nil {
		return fmt.Errorf("%s = %s: %w", name, text.Quoted(typed), err)
	}
	c.SetRays(rays)
	return nil
}

// NoSuchPath is the error for a number that no path has.
func (c Channel) NoSuchPath(number int) error {
	return fmt.Errorf("there is no path %d: the channel has %d", number, c.PathCount())
}

// parseRow reads a ray as a path list has it.
func parseRow(typed string) (ray channelgen.Ray, err error) {
	cells := strings.Split(typed, ",")
	fields := Fields(&ray)
	for i := 0; i < len(fields) && len(cells) == len(fields) && err == nil; i++ {
		*fields[i].Value, err = strconv.ParseFloat(strings.TrimSpace(cells[i]), 64)
	}
	if err != nil || len(cells) != len(fields) {
		return ray, fmt.Errorf("a path must be %s, or the numbers %v with commas between them", param.NoPath, param.PathColumns)
	}
	return ray, ray.Validate()
}

// Edits returns the settings that turn the Unedited channel into this one, which must be edited.
func (c Channel) Edits() []Edit { return editsBetween(c.Unedited().NumberedRays(), c.edited.rays()) }

// SpellOut turns a list into edits of a sparse channel, which give the same rays and need no file.
func (c *Channel) SpellOut() {
	if c.Unedited().Kind == Listed && c.PathCount() > 0 {
		c.SetRays(c.NumberedRays())
		c.edited.from = drawing{channel: Sparse, seed: c.Seed, headingDeg: c.HeadingDeg}
	}
}

// editsBetween returns settings that turn one list of rays into another, and at least one.
func editsBetween(old, rays []channelgen.Ray) (edits []Edit) {
	const mostApart = 3  // of a ray's values; with more changed it is taken for another ray, and written as a row
	var deletions []Edit // they go last, from the highest number down, so that the numbers hold
	deleteOld := func(from, to int) {
		for i := from; i < to; i++ {
			deletions = slices.Insert(deletions, 0, Edit{string(param.WholePath.Of(i + 1)), param.NoPath})
		}
	}
	next := 0 // the first of old that no ray has come from
	for _, ray := range rays {
		from := next
		fewest := mostApart + 1
		for i := next; i < len(old) && fewest > 0; i++ {
			if apart := len(differingFields(old[i], ray)); apart < fewest {
				from, fewest = i, apart
			}
		}
		deleteOld(next, from)
		next = from + 1
		if fewest > mostApart {
			edits = append(edits, Edit{string(param.WholePath.Of(next)), formatRow(ray)})
			continue
		}
		for _, field := range differingFields(old[from], ray) {
			edits = append(edits, Edit{string(field.Key.Of(next)), FormatShortest(*field.Value)})
		}
	}
	deleteOld(next, len(old))
	if edits = append(edits, deletions...); len(edits) == 0 {
		return []Edit{{string(param.PathPower.Of(1)), FormatShortest(rays[0].PowerDB)}}
	}
	return edits
}

func differingFields(old, ray channelgen.Ray) (fields []Field) {
	oldFields := Fields(&old)
	for i, field := range Fields(&ray) {
		if *field.Value != *oldFields[i].Value {
			fields = append(fields, field)
		}
	}
	return fields
}

func formatRow(ray channelgen.Ray) string {
	var cells []string
	for _, field := range Fields(&ray) {
		cells = append(cells, FormatShortest(*field.Value))
	}
	return strings.Join(cells, ",")
}

// FormatShortest writes the fewest digits that read back exactly.
func FormatShortest(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }
