package sshserver

import (
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"regexp"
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
	// final keeps the key out whatever other lines say.
	final bool
	// touchless lets a security key sign without being touched.
	touchless bool
}

// admits lets the first line that applies decide, as sshd does, and returns that line.
func (lines AuthorizedKeys) admits(offered gossh.PublicKey, from netip.Addr, now time.Time) (keyLine, bool) {
	names := func(line keyLine) bool { return ssh.KeysEqual(line.key, offered) }
	if slices.ContainsFunc(lines, func(line keyLine) bool { return line.final && names(line) }) {
		return keyLine{}, false
	}
	for _, line := range lines {
		if names(line) && !line.expired(now) && (line.from == nil || line.from.match(from)) {
			return line, line.barred == nil
		}
	}
	return keyLine{}, false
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
		written = strings.Trim(written, " \t\r")
		if written == "" || written[0] == '#' {
			continue
		}
		line, reason := parseKeyLine(written)
		if reason == nil {
			keys = append(keys, line)
			reason = line.barred
		} else if barred := barKeysOn(written, reason); barred != nil {
			keys = append(keys, barred...)
			reason = fmt.Errorf("%w, so its key is kept out whatever other lines say", reason)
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

// parseKeyLine returns an error for a line that it cannot be sure to read as sshd does.
func parseKeyLine(written string) (keyLine, error) {
	if strings.HasPrefix(written, "@revoked") { // the marker belongs to known_hosts, but its meaning is plain
		return keyLine{}, errors.New("it is marked @revoked")
	}
	key, _, options, _, err := gossh.ParseAuthorizedKey([]byte(written))
	if err != nil {
		return keyLine{}, errors.New("it is not a public key")
	}
	// The library drops empty options, and takes more kinds of space and of names for a key's type than sshd does.
	afterOptions, asWritten := strings.CutPrefix(written, strings.Join(options, ","))
	if !asWritten || strings.HasPrefix(afterOptions, ",") {
		return keyLine{}, errors.New("its options have a stray comma")
	}
	words := strings.FieldsFunc(afterOptions, func(r rune) bool { return r == ' ' || r == '\t' })
	if len(words) < 2 || words[0] != key.Type() || !encodedKey.MatchString(words[1]) {
		return keyLine{}, fmt.Errorf("its key must follow the word %s", key.Type())
	}
	if err := checkKeyType(key); err != nil {
		return keyLine{}, err
	}
	return applyOptions(key, options)
}

// encodedKey finds what may be a key in base64: each begins with the length of its type's name.
var encodedKey = regexp.MustCompile(`AAAA[A-Za-z0-9+/]+=*`)

// barKeysOn keeps out every key that stands anywhere on a line. The line may have been meant to restrict it.
func barKeysOn(written string, reason error) (barred []keyLine) {
	unspaced := strings.NewReplacer("\v", "", "\f", "").Replace(written) // sshd passes over these within a key
	for _, encoded := range encodedKey.FindAllString(unspaced, -1) {
		blob, _ := base64.StdEncoding.DecodeString(encoded) // what fails here is no key either
		if key, err := gossh.ParsePublicKey(blob); err == nil {
			barred = append(barred, keyLine{key: key, barred: reason, final: true})
		}
	}
	return barred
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
