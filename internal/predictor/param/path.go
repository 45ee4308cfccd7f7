package param

import (
	"regexp"
	"strconv"
)

// PathKey names one value of a true path.
type PathKey string

// The keys. All but PathDelayNs and PathDoppler are columns of a path list.
const (
	PathPower   PathKey = "power_db"
	PathPhase   PathKey = "phase_deg"
	PathDelayS  PathKey = "delay_s"
	PathAOD     PathKey = "aod_az_deg"
	PathEOD     PathKey = "aod_el_deg"
	PathAOA     PathKey = "aoa_az_deg"
	PathEOA     PathKey = "aoa_el_deg"
	PathDelayNs PathKey = "delay_ns"
	PathDoppler PathKey = "doppler_hz"

	// WholePath is no parameter. Its setting is a row of PathColumns with commas between them, or NoPath.
	WholePath PathKey = ""
)

// NoPath is the setting of a WholePath that deletes it.
const NoPath = "none"

// PathColumns are in the order of a path list.
var PathColumns = []PathKey{PathPower, PathPhase, PathDelayS, PathAOD, PathEOD, PathAOA, PathEOA}

// PathControls are in the order of the controls.
var PathControls = []PathKey{PathAOD, PathEOD, PathDelayNs, PathDoppler, PathPower, PathPhase, PathAOA, PathEOA}

// Of returns the ID of this value of the path with that number, from 1: "path2.delay_s".
func (key PathKey) Of(number int) ID {
	path := "path" + strconv.Itoa(number)
	if key == WholePath {
		return ID(path)
	}
	return ID(path + "." + string(key))
}

var pathPattern = regexp.MustCompile(`^path(\d{1,9})(?:\.(.+))?$`)

// Path is the inverse of PathKey.Of. It does not check the number or the key.
func (id ID) Path() (number int, key PathKey, isPath bool) {
	parts := pathPattern.FindStringSubmatch(string(id))
	if parts == nil {
		return 0, "", false
	}
	number, _ = strconv.Atoi(parts[1])
	return number, PathKey(parts[2]), true
}
