package sshserver

import (
	"errors"
	"fmt"
	"net/netip"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	gossh "golang.org/x/crypto/ssh"
)

// idleFlags govern what a visitor never gets.
var idleFlags = []string{
	"agent-forwarding", "no-agent-forwarding", "port-forwarding", "no-port-forwarding",
	"x11-forwarding", "no-x11-forwarding", "user-rc", "no-user-rc", "no-verify-required",
}

const (
	hostPattern = `(\[[^\]]{1,255}\]|[^:/\[\]]{1,255})`
	portPattern = `(\*|[1-9]\d{0,3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5])`
)

// idleValues also govern what a visitor never gets, but sshd refuses a line on which one is malformed.
var idleValues = map[string]*regexp.Regexp{
	"environment":  regexp.MustCompile(`^\w+=`),
	"permitopen":   regexp.MustCompile(`^` + hostPattern + `:` + portPattern + `$`),
	"permitlisten": regexp.MustCompile(`^(` + hostPattern + `:)?` + portPattern + `$`),
	"tunnel":       regexp.MustCompile(`^(\d{1,9}|any)$`),
}

// optionSyntax is a keyword, with or without a value in quotes.
var optionSyntax = regexp.MustCompile(`^([^="]+)(="((?:\\"|[^"])*)")?$`)

// applyOptions reads a line's options in their order, in which pty undoes an earlier restrict or no-pty.
func applyOptions(key gossh.PublicKey, options []string) (keyLine, error) {
	line := keyLine{key: key}
	var noTerminal error
	for _, option := range options {
		parts := optionSyntax.FindStringSubmatch(option)
		if parts == nil {
			return line, fmt.Errorf("the option %.40q is malformed", option)
		}
		name := strings.ToLower(parts[1])
		var err error
		switch {
		case parts[2] != "":
			err = line.applyValue(name, parts[3])
		case name == "restrict" || name == "no-pty":
			noTerminal = fmt.Errorf("%s denies its key a terminal", name)
		case name == "pty":
			noTerminal = nil
		case name == "touch-required" || name == "no-touch-required":
			line.touchless = name == "no-touch-required"
		case name == "verify-required":
			line.barred = errors.New("mdmp cannot check verify-required")
		case name == "cert-authority":
			err = errors.New("mdmp takes no certificates, so a cert-authority has no use")
		case !slices.Contains(idleFlags, name):
			err = fmt.Errorf("the option %.40q is unknown, or lacks its value", name)
		}
		if err != nil {
			return line, err
		}
	}
	if line.barred == nil {
		line.barred = noTerminal
	}
	return line, nil
}

func (l *keyLine) applyValue(name, value string) error {
	switch name {
	case "command":
		l.barred = errors.New("command= keeps its key to one command")
	case "principals":
		return errors.New("principals= is for certificates, which mdmp does not take")
	case "expiry-time":
		expires, err := parseExpiry(value)
		if err != nil {
			return err
		}
		if l.expires.IsZero() || expires.Before(l.expires) {
			l.expires = expires
		}
	case "from":
		return l.applyFrom(value)
	default:
		syntax, known := idleValues[name]
		if !known {
			return fmt.Errorf("the option %.40q is unknown, or takes no value", name)
		}
		if !syntax.MatchString(value) {
			return fmt.Errorf("%s=%.40q is malformed", name, value)
		}
	}
	return nil
}

// parseExpiry reads YYYYMMDD[HHMM[SS]], in local time or with Z or UTC after it in UTC.
func parseExpiry(value string) (time.Time, error) {
	zone := time.Local
	digits, isUTC := strings.CutSuffix(strings.Replace(strings.ToUpper(value), "UTC", "Z", 1), "Z")
	if isUTC {
		zone = time.UTC
	}
	for _, layout := range []string{"20060102", "200601021504", "20060102150405"} {
		expires, err := time.ParseInLocation(layout, digits, zone)
		if err == nil && len(digits) == len(layout) && expires.Unix() > 0 {
			return expires, nil
		}
	}
	return time.Time{}, fmt.Errorf("expiry-time=%.40q is not YYYYMMDD[HHMM[SS]][Z]", value)
}

// addressWildcard matches what can only stand for IPv4 or IPv6 addresses, if it has a wildcard.
// Without one, sshd may read it as an address in a form that Go does not know, such as 127.1.
var addressWildcard = regexp.MustCompile(`^([\d.*?]{1,64}|[\da-f.*?]{0,64}:[\da-f:.*?]{0,64})$`)

func (l *keyLine) applyFrom(list string) error {
	if l.from != nil {
		return errors.New("from= stands twice")
	}
	var patterns addressPatterns
	for written := range strings.SplitSeq(strings.ToLower(list), ",") {
		var pattern addressPattern
		written, pattern.negated = strings.CutPrefix(written, "!")
		network, err := netip.ParsePrefix(written)
		if address, addressErr := netip.ParseAddr(written); addressErr == nil && address.Zone() == "" {
			network, err = address.Prefix(address.BitLen())
		}
		switch {
		case err == nil && network == network.Masked():
			pattern.network = network
		case addressWildcard.MatchString(written) && strings.ContainsAny(written, "*?"):
			pattern.wildcard = written
		default:
			return fmt.Errorf("from= holds %.40q, but mdmp knows addresses and networks only, written in full", written)
		}
		patterns = append(patterns, pattern)
	}
	l.from = patterns
	return nil
}

// addressPattern is a network such as 10.0.0.0/8, or a wildcard such as 10.0.*.
type addressPattern struct {
	negated  bool
	network  netip.Prefix
	wildcard string
}

type addressPatterns []addressPattern

// match is true if a pattern matches, and no negated one does.
func (patterns addressPatterns) match(address netip.Addr) bool {
	matched := false
	for _, p := range patterns {
		byWildcard, _ := path.Match(p.wildcard, address.String())
		if !byWildcard && !p.network.Contains(address) {
			continue
		}
		if p.negated {
			return false
		}
		matched = true
	}
	return matched
}
