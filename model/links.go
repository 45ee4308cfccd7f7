package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

// linkSet is the links of one file. It never changes, so scenarios share it.
type linkSet struct{ list []*Recording }

// WithLinks is WithRecording for several links on one grid, such as a file's polarisations and receive antennas.
// The parameter "link" then picks one of them, from 1, or "all" to have them share their paths.
func (s Scenario) WithLinks(links []*Recording) (Scenario, error) {
	if len(links) == 0 {
		return s, errors.New("there is no link")
	}
	var first Scenario
	for i, link := range links {
		alone, err := s.WithRecording(link)
		if err != nil {
			return s, err
		}
		if i == 0 {
			first = alone
		} else if len(link.Tensor.Data) != len(links[0].Tensor.Data) {
			return s, fmt.Errorf("link %d has another grid than link 1", i+1)
		}
	}
	if len(links) > 1 {
		first.source.links = &linkSet{links}
	}
	return first, nil
}

// Sharing returns the scenario in which all the links share their paths, and that one, from 0, is predicted and scored.
func (s Scenario) Sharing(link int) (Scenario, error) {
	if s.source.links == nil {
		return s, nil
	}
	s.source.choose(link)
	s.source.furtherPorts = len(s.source.links.list) - 1
	return s, s.validate()
}

// choose takes one of the links alone.
func (c *sourceSettings) choose(link int) {
	c.link = link
	c.furtherPorts = 0
	if c.links != nil && link < len(c.links.list) {
		c.recording = c.links.list[link]
	}
}

func (c sourceSettings) ports() int { return 1 + c.furtherPorts }

// firstOfShared returns the settings of the link whose CSI holds that of c's, and c's place among its ports.
func (c sourceSettings) firstOfShared() (first sourceSettings, port int) {
	if c.links == nil || c.furtherPorts == 0 {
		return c, 0
	}
	first = c
	first.link = 0
	first.recording = c.links.list[0]
	return first, c.link
}

// everyLink is the value of the parameter "link" for all of them.
const everyLink = 0

var linkParam = &Param{
	id: param.Link, Label: "Link", group: param.ChannelGroup, only: linked,
	low: everyLink, high: longestAxis, step: 1, big: 10, whole: true, lowWord: "all",
	most: func(s Scenario) float64 { return float64(s.source.linkCount()) },
	get: func(s *Scenario) float64 {
		if s.source.furtherPorts > 0 {
			return everyLink
		}
		return float64(s.source.link + 1)
	},
	set: func(s *Scenario, value float64) {
		s.source.choose(max(0, int(value)-1))
		if value == everyLink {
			s.source.furtherPorts = s.source.linkCount() - 1
		}
	},
	Help: "One of the file's links; with all, they share their paths and link 1 is scored.",
}

func (c sourceSettings) linkCount() int {
	if c.links == nil {
		return 1
	}
	return len(c.links.list)
}

// noteUnrelatedLinks warns, in each outcome that has shared the paths of a file's links, if they have none to share.
func (r *Runner) noteUnrelatedLinks(ctx context.Context, result *Result, t *target) error {
	c := t.scenario.source
	for i, o := range result.Outcomes {
		if c.links == nil || c.furtherPorts == 0 || !t.scenario.catalog.Named(o.Method).SharesPaths {
			continue
		}
		in, err := r.input(ctx, t)
		if err != nil {
			return err
		}
		count, err := in.UnrelatedPorts(ctx)
		if err != nil || count == 0 {
			return err
		}
		const note = "The links do not share their paths: in a backtest, the first one's fail to predict %d of the other %d. " +
			"They may be different users, who are better predicted apart."
		result.Outcomes[i].Notes = append(slices.Clip(o.Notes), fmt.Sprintf(note, count, c.furtherPorts))
	}
	return nil
}
