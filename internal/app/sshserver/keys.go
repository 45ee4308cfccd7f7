package sshserver

import (
	"crypto/rsa"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/ssh"
	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// AuthorizedKeys are the lines of an authorized_keys file, as sshd(8) describes it.
// They never admit a key that OpenSSH would keep from an interactive terminal.
type AuthorizedKeys []keyLine

// keyLine is a key, where and until when the line applies to it, and what it then decides.
type keyLine struct {
	key     gossh.PublicKey
	from    addressPatterns // nil for anywhere
	expires time.Time       // zero for never
	// barred is why the line keeps its key out, or nil if it lets it in.
	barred error
	// revoked keeps the key out whatever other lines say.
	revoked bool
}

// admits lets the first line that applies decide, as sshd does.
func (lines AuthorizedKeys) admits(offered gossh.PublicKey, from netip.Addr, now time.Time) bool {
	names := func(line keyLine) bool { return ssh.KeysEqual(line.key, offered) }
	if slices.ContainsFunc(lines, func(line keyLine) bool { return line.revoked && names(line) }) {
		return false
	}
	for _, line := range lines {
		if names(line) && !line.expired(now) && (line.from == nil || line.from.match(from)) {
			return line.barred == nil
		}
	}
	return false
}

func (l keyLine) expired(now time.Time) bool { return !l.expires.IsZero() && now.After(l.expires) }

// ReadKeys reads an authorized_keys file. Each line that lets no one in gets a sentence in skipped.
func ReadKeys(path string) (keys AuthorizedKeys, skipped []string, err error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	if mode, open := permits(path, 0o002); open {
		return nil, nil, fmt.Errorf("anyone may add a key to %s (mode %04o); run chmod o-w on it", path, mode)
	}
	usable := 0
	for i, written := range strings.Split(source, "\n") {
		written = strings.TrimSpace(written)
		if written == "" || written[0] == '#' {
			continue
		}
		line, reason := parseKeyLine(written)
		if reason == nil {
			keys = append(keys, line)
			reason = line.barred
		}
		if reason == nil && line.expired(time.Now()) {
			reason = errors.New("its expiry-time has passed")
		}
		if reason == nil {
			usable++
		} else {
			skipped = append(skipped, text.Printable(fmt.Sprintf("%s: line %d is skipped: %v", path, i+1, reason)))
		}
	}
	switch {
	case usable > 0:
		return keys, skipped, nil
	case len(skipped) > 0:
		return nil, nil, fmt.Errorf("%s holds no public key that may join (%s)", path, skipped[0])
	}
	return nil, nil, fmt.Errorf("%s holds no public key", path)
}

// permits reports whether a regular file has any of the permission bits. Windows has none.
func permits(path string, bits os.FileMode) (mode os.FileMode, has bool) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || runtime.GOOS == "windows" {
		return 0, false
	}
	return info.Mode().Perm(), info.Mode().Perm()&bits != 0
}

// parseKeyLine returns an error for a line that sshd would pass over, which leaves its key to the other lines.
func parseKeyLine(written string) (keyLine, error) {
	if strings.HasPrefix(written, "@revoked") {
		return parseRevoked(written)
	}
	key, _, options, _, err := gossh.ParseAuthorizedKey([]byte(written))
	if err != nil {
		return keyLine{}, errors.New("it is not a public key")
	}
	// The library drops empty options, which sshd does not accept.
	afterOptions, asWritten := strings.CutPrefix(written, strings.Join(options, ","))
	if !asWritten || strings.HasPrefix(afterOptions, ",") {
		return keyLine{}, errors.New("its options have a stray comma")
	}
	if err := checkKeyType(key); err != nil {
		return keyLine{}, err
	}
	return applyOptions(key, options)
}

// parseRevoked finds the key after the marker, which belongs to known_hosts and may have host names after it.
func parseRevoked(written string) (keyLine, error) {
	words := strings.Fields(written)
	for first := 1; first+1 < len(words); first++ {
		if key, _, _, _, err := gossh.ParseAuthorizedKey([]byte(words[first] + " " + words[first+1])); err == nil {
			return keyLine{key: key, revoked: true, barred: errors.New("its key is @revoked")}, nil
		}
	}
	return keyLine{}, errors.New("it is not a public key")
}

// checkKeyType refuses the keys that OpenSSH does, for visitors and for the host.
func checkKeyType(key gossh.PublicKey) error {
	const leastRSABits = 1024
	if _, isCertificate := key.(*gossh.Certificate); isCertificate {
		return errors.New("it is a certificate, not a plain key")
	}
	if key.Type() == "ssh-dss" {
		return errors.New("DSA keys are too weak")
	}
	if plain, ok := key.(gossh.CryptoPublicKey); ok {
		if public, isRSA := plain.CryptoPublicKey().(*rsa.PublicKey); isRSA && public.N.BitLen() < leastRSABits {
			return fmt.Errorf("an RSA key needs at least %d bits", leastRSABits)
		}
	}
	return nil
}
