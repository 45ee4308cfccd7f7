package sshserver

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/ssh"
	"github.com/charmbracelet/wish"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Access says who may join. With neither keys nor a password, anyone who can reach the server may.
type Access struct {
	Keys     AuthorizedKeys
	Password string
	// Open allows that on an address other than loopback.
	Open bool
}

// Allows reports whether it is safe to listen on an address.
func (a Access) Allows(address *net.TCPAddr) error {
	guarded := len(a.Keys) > 0 || a.Password != ""
	switch {
	case a.Open && guarded:
		return errors.New("--open lets anyone in, so it cannot go with keys or a password")
	case !a.Open && !guarded && !address.IP.IsLoopback():
		return fmt.Errorf("%s can be reached from other machines, so it needs --authorized-keys FILE, "+
			"a password (--password-file FILE or MDMP_PASSWORD), or --open", address)
	}
	return nil
}

func (a Access) options(log *slog.Logger) (options []ssh.Option) {
	if len(a.Keys) > 0 {
		options = append(options, wish.WithPublicKeyAuth(func(ctx ssh.Context, offered ssh.PublicKey) bool {
			line, admitted := a.Keys.admits(offered, ipOf(ctx.RemoteAddr()), time.Now())
			if admitted && line.touchless { // the library reads this as it checks the signature
				ctx.Permissions().Extensions = map[string]string{"no-touch-required": ""}
			}
			return admitted
		}))
	}
	if a.Password != "" {
		// Hashes have one length, so the comparison does not give away the password's.
		wanted := sha256.Sum256([]byte(a.Password))
		brake := &brake{until: map[netip.Prefix]time.Time{}}
		options = append(options, wish.WithPasswordAuth(func(ctx ssh.Context, password string) bool {
			given := sha256.Sum256([]byte(password))
			right := subtle.ConstantTimeCompare(wanted[:], given[:]) == 1
			wait, heard := brake.attempt(network(ctx.RemoteAddr()), right, time.Now())
			if !right || !heard {
				log.Warn("password refused", "user", brief(ctx.User()), "from", ctx.RemoteAddr())
			}
			select {
			case <-time.After(wait):
			case <-connectionOf(ctx).ctx.Done():
				return false
			}
			return right && heard
		}))
	}
	return options
}

func ipOf(address net.Addr) netip.Addr {
	host, _ := netip.ParseAddrPort(address.String())
	return host.Addr().Unmap().WithZone("")
}

// network returns the addresses that one guesser has: one in IPv4, and a /64 in IPv6.
func network(address net.Addr) netip.Prefix {
	ip := ipOf(address)
	prefix, _ := ip.Prefix(min(ip.BitLen(), 64))
	return prefix
}

// brake queues each network's attempts, so that guessing in parallel is no faster.
type brake struct {
	mu    sync.Mutex
	until map[netip.Prefix]time.Time
}

const (
	failurePenalty = time.Second
	longestQueue   = 20 * time.Second
)

// attempt returns how long to wait before answering. A right password waits its turn too, or
// a quick answer would give it away. When the queue is full, none is heard.
func (b *brake) attempt(from netip.Prefix, right bool, now time.Time) (wait time.Duration, heard bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	maps.DeleteFunc(b.until, func(_ netip.Prefix, until time.Time) bool { return !until.After(now) })
	if until, queued := b.until[from]; queued {
		wait = until.Sub(now)
	}
	if wait > longestQueue {
		return failurePenalty, false
	}
	if !right {
		wait += failurePenalty
		b.until[from] = now.Add(wait)
	}
	return wait, true
}

// ReadPassword reads a file that holds a password on one line.
func ReadPassword(path string) (string, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return "", err
	}
	password := strings.TrimSpace(source)
	if password == "" || strings.Contains(password, "\n") {
		return "", fmt.Errorf("%s must hold the password on one line, and nothing else", path)
	}
	return password, nil
}
