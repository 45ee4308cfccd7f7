package method

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Stationary stands in for a method's name where sum rates are compared, and means perfect CSI.
const Stationary = "stationary"

// maxOutside keeps a comparison of all the methods on one screen.
const maxOutside = 8

// Catalog is the built-in methods and some outside ones. The nil Catalog has only the built-in ones.
// A Catalog never changes, so its address may key the results of its methods.
type Catalog struct{ outside []Method }

// Outside returns the methods that were added.
func (c *Catalog) Outside() []Method {
	if c == nil {
		return nil
	}
	return c.outside
}

// All returns the built-in methods, and then the outside ones.
func (c *Catalog) All() []Method { return slices.Concat(All, c.Outside()) }

// Names lists the names of All.
func (c *Catalog) Names() (names []string) {
	for _, m := range c.All() {
		names = append(names, m.Name)
	}
	return names
}

// Named returns the method of that name, ready to be fitted.
func (c *Catalog) Named(name string) Method {
	for _, m := range c.Outside() {
		if m.Name == name {
			return m
		}
	}
	return Named(name)
}

var validName = regexp.MustCompile(`^[A-Za-z][\w.-]{0,15}$`)

// With returns a catalog that has one more method.
func (c *Catalog) With(m Method) (*Catalog, error) {
	isSame := func(name string) bool { return strings.EqualFold(name, m.Name) }
	switch {
	case !validName.MatchString(m.Name):
		const rule = "a letter and then up to 15 letters, digits, dots, dashes or underscores"
		return c, fmt.Errorf("%.40q cannot name a method; it must be %s", m.Name, rule)
	case isSame(Stationary) || slices.ContainsFunc(c.Names(), isSame):
		return c, fmt.Errorf("the name %s is taken by another method", m.Name)
	case len(c.Outside()) == maxOutside:
		return c, fmt.Errorf("there can be at most %d outside methods", maxOutside)
	}
	return &Catalog{append(slices.Clip(c.Outside()), m)}, nil
}

// Renewed returns the same methods at another address, so that nothing which they gave before is used again.
func (c *Catalog) Renewed() *Catalog { return &Catalog{c.Outside()} }
