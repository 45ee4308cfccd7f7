package model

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
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

// editedList is a list of paths that settings have changed. It is zero until the first of those.
type editedList struct {
	// packed holds the rays in the order of their numbers. It is a string so that equal lists make equal scenarios.
	packed string
	// from is the channel before the first edit, from which a command line can start.
	from drawing
}

// drawing is the settings that pick a channel's rays and give them their Dopplers.
type drawing struct {
	channel                   channelKind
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

func (c sourceSettings) hasList() bool { return c.list != nil || c.edited.count() > 0 }

func (c sourceSettings) isEdited() bool { return c.channel == listChannel && c.edited.count() > 0 }

// numberedRays returns a copy of the rays with path 1 first. Numbers go by power until the first edit, and then stay.
func (c sourceSettings) numberedRays() []channelgen.Ray {
	rays := slices.Clone(c.rays())
	if !c.isEdited() {
		slices.SortStableFunc(rays, strongerFirst)
	}
	for i, ray := range rays {
		rays[i] = upright(ray)
	}
	return rays
}

// upright returns the same ray with angles that a list allows. A wide cluster's elevations may pass over a pole.
func upright(ray channelgen.Ray) channelgen.Ray {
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

// validateEdits refuses a list that could be saved but not opened again, as a very wide delay spread gives.
func (c sourceSettings) validateEdits() error {
	if !c.isEdited() {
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

// pathNumbers returns the number of each true path, strongest first.
func (c sourceSettings) pathNumbers(count int) []int {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = i + 1
	}
	if c.isEdited() {
		rays := c.rays()
		slices.SortStableFunc(numbers, func(a, b int) int { return strongerFirst(rays[a-1], rays[b-1]) })
	}
	return numbers
}

// setRays makes the channel a list of those rays. A drawn channel's heading is kept, as it came from the same seed.
func (c *sourceSettings) setRays(rays []channelgen.Ray) {
	if !c.isEdited() {
		c.edited.from = drawing{c.channel, c.paths, c.seed, c.delaySpreadNs, c.headingDeg}
	}
	if c.channel != listChannel && c.pathCount() > 0 {
		c.headingDeg = c.heading()
	}
	packed, _ := binary.Append(nil, binary.LittleEndian, rays) // a ray has a fixed size
	c.edited.packed = string(packed)
	c.channel = listChannel
	c.paths = auto
	c.delaySpreadNs = 0
}

// unedited returns the settings as they were before the first edit, as far as they bear on the rays.
func (c sourceSettings) unedited() sourceSettings {
	if c.isEdited() {
		from := c.edited.from
		c.channel, c.paths, c.seed = from.channel, from.paths, from.seed
		c.delaySpreadNs, c.headingDeg = from.delaySpreadNs, from.headingDeg
		c.edited = editedList{}
	}
	return c
}

// setWholePath replaces, adds or deletes a path.
func (c *sourceSettings) setWholePath(number int, typed string) error {
	name := param.WholePath.Of(number)
	if c.recording != nil {
		return fmt.Errorf(onlyGenerated, name)
	}
	rays := c.numberedRays()
	deletes := strings.EqualFold(strings.TrimSpace(typed), param.NoPath)
	if number == len(rays)+1 && !deletes {
		rays = append(rays, channelgen.Ray{})
	}
	var err error
	switch {
	case number < 1 || number > len(rays):
		return c.noSuchPath(number)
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
		return fmt.Errorf("%s = %s: %w", name, quote(typed), err)
	}
	c.setRays(rays)
	return nil
}

func (c sourceSettings) noSuchPath(number int) error {
	return fmt.Errorf("there is no path %d: the channel has %d", number, c.pathCount())
}

// parseRow reads a ray as a path list has it.
func parseRow(typed string) (ray channelgen.Ray, err error) {
	cells := strings.Split(typed, ",")
	fields := rayFields(&ray)
	for i := 0; i < len(fields) && len(cells) == len(fields) && err == nil; i++ {
		*fields[i].value, err = strconv.ParseFloat(strings.TrimSpace(cells[i]), 64)
	}
	if err != nil || len(cells) != len(fields) {
		return ray, fmt.Errorf("a path must be %s, or the numbers %v with commas between them", param.NoPath, param.PathColumns)
	}
	return ray, ray.Validate()
}

// editsBetween returns settings that turn one list of rays into another, and at least one.
func editsBetween(old, rays []channelgen.Ray) (edits []Setting) {
	const mostApart = 3     // of a ray's values; with more changed it is taken for another ray, and written as a row
	var deletions []Setting // they go last, from the highest number down, so that the numbers hold
	deleteOld := func(from, to int) {
		for i := from; i < to; i++ {
			deletions = slices.Insert(deletions, 0, Setting{string(param.WholePath.Of(i + 1)), param.NoPath})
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
			edits = append(edits, Setting{string(param.WholePath.Of(next)), formatRow(ray)})
			continue
		}
		for _, field := range differingFields(old[from], ray) {
			edits = append(edits, Setting{string(field.key.Of(next)), formatShortest(*field.value)})
		}
	}
	deleteOld(next, len(old))
	if edits = append(edits, deletions...); len(edits) == 0 {
		return []Setting{{string(param.PathPower.Of(1)), formatShortest(rays[0].PowerDB)}}
	}
	return edits
}

func differingFields(old, ray channelgen.Ray) (fields []rayField) {
	oldFields := rayFields(&old)
	for i, field := range rayFields(&ray) {
		if *field.value != *oldFields[i].value {
			fields = append(fields, field)
		}
	}
	return fields
}

func formatRow(ray channelgen.Ray) string {
	var cells []string
	for _, field := range rayFields(&ray) {
		cells = append(cells, formatShortest(*field.value))
	}
	return strings.Join(cells, ",")
}

func formatShortest(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

// WithoutPathFile returns a scenario with the same CSI, whose Changes spell out each path of a list and need no file.
func (s Scenario) WithoutPathFile() Scenario {
	if c := &s.source; c.unedited().channel == listChannel && c.pathCount() > 0 {
		c.setRays(c.numberedRays())
		c.edited.from = drawing{channel: sparseChannel, seed: c.seed, headingDeg: c.headingDeg}
	}
	return s
}
