package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/predictor/room"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// auto is the stored value of a parameter that follows the rest of the scenario.
const auto = scatter.Auto

// Scenario is a channel, how it is sampled, and the estimator's settings. It is
// a value that can be copied and compared. Start from Default or Load, and change it with With.
type Scenario struct {
	Name, About string

	source   sourceSettings
	settings method.Settings
	// methods is a comma-separated list of valid names.
	methods    string
	catalog    *method.Catalog
	csiDelayMs float64
}

// sourceSettings are all that the CSI depends on.
type sourceSettings struct {
	rows, cols, subcarriers, samples   int
	rowSpacing, colSpacing             float64
	carrierGHz, spacingKHz, intervalMs float64

	scatter.Channel
	speedKmh float64
	delays   delayKind
	snrDB    float64
	draw     int64

	receiver impair.Receiver
	align    align.Mode

	// recording, if set, takes the place of the channel. Its last holdout samples are kept from the methods.
	recording *Recording
	holdout   int
	// links, if set, holds the recording at the place link.
	links *linkSet
	link  int
	// furtherPorts share their paths with the one that is predicted: generated ones, or all the other links.
	furtherPorts int
}

// withoutDraw is the key of what depends on the paths and the noise's power, but not on the noise itself.
func (c sourceSettings) withoutDraw() sourceSettings {
	c.draw = 0
	return c
}

// Default returns the paper's set-up with six separate paths at 20 dB.
func Default() Scenario {
	return Scenario{
		Name: "custom",
		source: sourceSettings{
			rows: 8, cols: 8, subcarriers: 273, samples: 30, rowSpacing: 0.8, colSpacing: 0.5,
			carrierGHz: 3.5, spacingKHz: 360, intervalMs: 0.5,
			Channel: scatter.Channel{Paths: auto, HeadingDeg: auto, Seed: 1}, speedKmh: 120, snrDB: 20,
		},
		methods: method.MDMP, csiDelayMs: 16,
	}
}

// Grid returns where the estimator's CSI is sampled.
func (s Scenario) Grid() csi.Grid {
	c := s.source
	g := csi.Grid{
		Samples: c.samples - c.holdout, Subcarriers: c.subcarriers, Rows: c.rows, Cols: c.cols,
		IntervalS: c.intervalMs / 1e3, CarrierHz: c.carrierGHz * 1e9, SpacingHz: c.spacingKHz * 1e3,
		RowSpacing: c.rowSpacing, ColSpacing: c.colSpacing,
	}
	if r := c.recording; r != nil {
		g.CentreHz = r.Tensor.Grid.CentreHz / r.Tensor.Grid.SpacingHz * g.SpacingHz
		g.TimesS = c.recordedTimesS(g.Samples)
	}
	return g
}

// pencilGrid is the grid with even times, as a pencil gets it.
func (s Scenario) pencilGrid() csi.Grid {
	g := s.Grid()
	g.TimesS = nil
	return g
}

// Options returns the estimator's settings, with every pencil size filled in.
func (s Scenario) Options() mdmpcore.Options {
	options := s.settings.Options
	options.Pencil = options.Pencil.Resolved(s.pencilGrid())
	return options
}

// Room sets the pencil against the paths that it should hold: the true ones, or a fixed order if that is more.
func (s Scenario) Room() room.Room {
	paths := max(s.truePathCount(), s.settings.Order)
	return room.Room{Grid: s.pencilGrid(), Pencil: s.Options().Pencil, Paths: paths, FurtherPorts: s.source.furtherPorts}
}

// SettingsFor returns the settings that a method reads, with the defaults for all others.
func (s Scenario) SettingsFor(m method.Method) method.Settings {
	var bare Scenario
	for _, p := range params {
		if m.TunedBy(p.id) {
			p.set(&bare, p.get(&s))
		}
	}
	return bare.settings
}

// Methods returns the names of the chosen predictors. The first is the one that is scored in a status line.
func (s Scenario) Methods() []string { return strings.Split(s.methods, ",") }

// Method returns the first of the Methods to mdmp's own code.
func (s Scenario) Method() method.Method { return s.catalog.Named(s.Methods()[0]) }

// Only returns the scenario with one method, which goes with every scenario.
func (s Scenario) Only(m method.Method) Scenario {
	s.methods = m.Name
	return s
}

// CSIDelayMs returns how far past the last sample the channel is predicted.
func (s Scenario) CSIDelayMs() float64 { return s.csiDelayMs }

// Holdout returns how many of a recording's last samples are kept from the methods, to score them on.
func (s Scenario) Holdout() int { return s.source.holdout }

// HasTruth reports whether predictions can be scored, as those of a recording can only with held-out samples or known paths.
func (s Scenario) HasTruth() bool {
	return s.Has(param.Paths) || s.Holdout() > 0 || s.truePathCount() > 0
}

// Value returns the number in force for a parameter, in its Unit, or the index of its choice.
func (s Scenario) Value(id param.ID) float64 { return ParamOf(id).Value(s) }

// Has reports whether the scenario has a parameter. A recording has no seed, for one.
func (s Scenario) Has(id param.ID) bool { return ParamOf(id).AppliesTo(s) }

// Setting is a parameter's name and a value as a user would type it, such as "carrier" and "3.5GHz".
type Setting struct{ Name, Value string }

// With returns the scenario with the settings applied, or the first reason why
// that is impossible. A pencil size that is not among them shrinks with its axis.
// A setting of a path edits the channel as the settings before it have left it.
func (s Scenario) With(settings ...Setting) (Scenario, error) {
	before := s.source.Kind
	var named []param.ID
	var fault error
	resetPaths := func() {
		if s.source.Kind != before && !slices.Contains(named, param.Paths) {
			s.source.Paths = auto
		}
	}
	editsPaths := false
	for _, setting := range settings {
		if _, _, isPath := param.ID(plainKey(setting.Name)).Path(); isPath {
			resetPaths()
			if fault = cmp.Or(fault, s.source.validateChannel()); fault != nil {
				continue
			}
			editsPaths = true
		}
		id, err := s.apply(setting)
		named = append(named, id)
		fault = cmp.Or(fault, err)
	}
	if fault == nil && editsPaths {
		fault = s.source.ValidateEdits()
	}
	if fault != nil {
		return s, fault
	}
	resetPaths()
	for _, p := range params {
		shrinks := p.ceiling != nil && !slices.Contains(named, p.id)
		if shrinks && p.get(&s) > p.ceiling(s) {
			p.set(&s, p.ceiling(s))
		}
	}
	return s, s.validate()
}

// apply makes one setting, and returns its parameter.
func (s *Scenario) apply(setting Setting) (param.ID, error) {
	if number, key, isPath := param.ID(plainKey(setting.Name)).Path(); isPath && key == param.WholePath {
		if s.source.recording != nil {
			return "", fmt.Errorf(onlyGenerated, key.Of(number))
		}
		return key.Of(number), s.source.SetWholePath(number, setting.Value)
	}
	p, err := Lookup(setting.Name)
	if err != nil {
		return "", err
	}
	if !p.AppliesTo(*s) {
		return p.id, p.misplaced(*s)
	}
	return p.id, p.assign(s, setting.Value)
}

// WithTrial returns the scenario for one of several trials, counted from 0: its seed is that much higher.
func (s Scenario) WithTrial(trial int) (Scenario, error) {
	if !s.Has(param.Seed) {
		return s, nil
	}
	return s.With(ParamOf(param.Seed).To(strconv.FormatInt(s.source.Seed+int64(trial), 10)))
}

// WithDraw returns the scenario with its draw that much higher: the same paths, in other noise.
func (s Scenario) WithDraw(draws int) (Scenario, error) {
	if !s.Has(param.Draw) {
		return s, nil
	}
	return s.With(ParamOf(param.Draw).To(strconv.FormatInt(s.source.draw+int64(draws), 10)))
}

// HasNoise reports whether another draw gives other CSI.
func (s Scenario) HasNoise() bool { return s.Has(param.Draw) && !math.IsInf(s.source.snrDB, 1) }

// WithPathFile returns the scenario with the paths of a CSV file as its channel.
func (s Scenario) WithPathFile(path string) (Scenario, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return s, err
	}
	list, err := channelgen.ParseRayList(source)
	if err != nil {
		return s, fmt.Errorf("%s: %w", text.Printable(path), err)
	}
	return s.withRays(&scatter.List{File: path, RayList: list}), nil
}

// Warnings are about the recording or the path list that gives the channel. A result's begin with them.
// Advice to align the samples is left out once it is followed.
func (s Scenario) Warnings() []string {
	switch c := s.source; {
	case c.recording != nil:
		return c.recording.warnings(c.align)
	case c.Unedited().Kind == scatter.Listed && c.List != nil:
		return slices.Clone(c.List.Warnings)
	}
	return nil
}

func (s Scenario) withRays(list *scatter.List) Scenario {
	if s.source.recording != nil {
		s.source = Default().source
	}
	s.source.SetList(list)
	return s
}

// validate checks what no parameter can check alone.
func (s Scenario) validate() error {
	if c := s.source; c.holdout > 0 && c.holdout >= c.samples {
		const refusal = "holdout = %d leaves none of the %d samples to learn from; it must be from 0 to %d"
		return fmt.Errorf(refusal, c.holdout, c.samples, c.samples-1)
	}
	if c := s.source; c.receiver.LostSamples >= c.samples {
		const refusal = "lost-samples = %d leaves none of the %d samples; it must be from 0 to %d"
		return fmt.Errorf(refusal, c.receiver.LostSamples, c.samples, c.samples-1)
	}
	if c := s.source; c.link >= c.linkCount() {
		return fmt.Errorf("link = %d, but the file has %d links that hold CSI; it must be from 1 to %[2]d, or all", c.link+1, c.linkCount())
	}
	if err := s.Grid().ValidatePorts(s.source.ports()); err != nil {
		return err
	}
	if err := s.source.validateChannel(); err != nil {
		return err
	}
	return s.Options().Validate(s.pencilGrid())
}

// validateChannel checks that the rays can be drawn.
func (c sourceSettings) validateChannel() error {
	if c.Kind == scatter.Listed && !c.HasList() {
		return errors.New("channel = list needs a list of paths: give a CSV file with --path-file")
	}
	if most := c.MostPaths(); c.Paths > most {
		return fmt.Errorf("paths = %d, but the %s channel has at most %d", c.Paths, scatter.KindNames[c.Kind], most)
	}
	return nil
}

// Changes returns the settings that turn base into s, and the file of s's paths if base lacks them.
// ok is false if s holds paths that no file has. Edits of paths are settings, whose order matters.
func (s Scenario) Changes(base Scenario) (settings []Setting, pathFile string, ok bool) {
	start := s
	start.source.Channel = s.source.Unedited()
	ok = true
	if list := start.source.List; start.source.Kind == scatter.Listed && !base.source.HasUnedited(list) {
		base = base.withRays(list)
		pathFile = list.File
		ok = list.File != ""
	}
	settings = start.differences(base)
	if s.source.IsEdited() {
		var edits []Setting
		for _, edit := range s.source.Edits() {
			edits = append(edits, Setting(edit))
		}
		edited, _ := start.With(edits...) // they come from a scenario that holds them
		settings = slices.Concat(settings, edits, s.differences(edited))
	}
	return settings, pathFile, ok
}

// differences returns the settings of s that base does not have, but for those of single paths.
func (s Scenario) differences(base Scenario) (settings []Setting) {
	if s.source.Kind != base.source.Kind {
		base.source.Paths = auto
	}
	for _, p := range params {
		if p.AppliesTo(s) && p.Text(s) != p.Text(base) {
			settings = append(settings, Setting{p.Name, p.Text(s)})
		}
	}
	return settings
}
