package sshserver

import (
	"crypto/ed25519"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	gossh "golang.org/x/crypto/ssh"
)

func newSigner() gossh.Signer {
	_, private, _ := ed25519.GenerateKey(nil)
	return must(gossh.NewSignerFromKey(private))
}

func fileOf(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	ok(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func tcpAddress(s string) *net.TCPAddr { return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(s)) }

func TestLoggingIn(t *testing.T) {
	t.Parallel()
	known := newSigner()
	keys := AuthorizedKeys{{key: newSigner().PublicKey()}, {key: known.PublicKey()}}
	methods := map[string][]gossh.AuthMethod{
		"nothing": nil, "key": {gossh.PublicKeys(known)}, "stranger": {gossh.PublicKeys(newSigner())},
		"password": {gossh.Password("sesame")}, "guess": {gossh.Password("sesame2")},
	}
	for admitted, access := range map[string]Access{"key": {Keys: keys}, "password": {Password: "sesame"}, "key password": {Keys: keys, Password: "sesame"}} {
		t.Run(admitted, func(t *testing.T) {
			t.Parallel()
			c := newClass(t, func(c *Config) { c.Access = access }).start()
			for name, auth := range methods {
				from, err := c.dial("ada\x1b", auth...)
				if (err == nil) != strings.Contains(admitted, name) {
					t.Errorf("%s gave %v", name, err)
				} else if err == nil {
					c.prepare(from, 80, 24).run("xterm", 80, 24, "").WaitFor("mdmp small")
				}
			}
			if log := c.log.String(); strings.Contains(log, "password refused") != (access.Password != "") || strings.Contains(log, "sesame") || strings.Contains(log, "\x1b") {
				t.Errorf("the log is %q", log)
			}
		})
	}
}

func TestBrakeQueuesEachNetwork(t *testing.T) {
	b, start := &brake{until: map[netip.Prefix]time.Time{}}, time.Unix(0, 0)
	try := func(address string, right bool, at, wantWait time.Duration, wantHeard bool) {
		t.Helper()
		if wait, heard := b.attempt(network(tcpAddress(address)), right, start.Add(at)); wait != wantWait || heard != wantHeard {
			t.Errorf("%s at %v: wait %v, heard %v; want %v, %v", address, at, wait, heard, wantWait, wantHeard)
		}
	}
	try("192.0.2.1:1", true, 0, 0, true)
	try("192.0.2.1:1", false, 0, failurePenalty, true)
	try("[::ffff:192.0.2.1]:2", false, 0, 2*failurePenalty, true)
	try("192.0.2.1:3", true, 0, 2*failurePenalty, true)
	try("192.0.2.2:1", true, 0, 0, true)
	try("[2001:db8::1]:1", false, 0, failurePenalty, true)
	try("[2001:db8::2]:1", false, 0, 2*failurePenalty, true)
	try("[2001:db8:0:1::1]:1", false, 0, failurePenalty, true)
	for queue := 2 * failurePenalty; queue <= longestQueue; queue += failurePenalty {
		try("192.0.2.1:1", false, 0, queue+failurePenalty, true)
	}
	try("192.0.2.1:1", true, 0, failurePenalty, false)
	try("192.0.2.1:1", false, 0, failurePenalty, false)
	try("192.0.2.1:1", true, longestQueue, failurePenalty, true)
	try("192.0.2.1:1", true, time.Hour, 0, true)
	if len(b.until) > 0 {
		t.Errorf("still holds %v", b.until)
	}
}

func TestAllows(t *testing.T) {
	keys := AuthorizedKeys{{key: newSigner().PublicKey()}}
	for address, loopback := range map[*net.TCPAddr]bool{
		tcpAddress("127.0.0.1:22"): true, tcpAddress("[::1]:22"): true,
		{Port: 22}: false, tcpAddress("0.0.0.0:22"): false, tcpAddress("[::]:22"): false, tcpAddress("192.0.2.1:22"): false,
	} {
		for _, c := range []struct {
			Access
			want bool
		}{
			{Access{}, loopback}, {Access{Open: true}, true}, {Access{Keys: keys}, true}, {Access{Password: "x"}, true},
			{Access{Open: true, Keys: keys}, false}, {Access{Open: true, Password: "x"}, false},
		} {
			if err := c.Allows(address); (err == nil) != c.want {
				t.Errorf("%+v on %s: %v", c.Access, address, err)
			}
		}
	}
}

func TestReadPassword(t *testing.T) {
	for content, want := range map[string]string{"\uFEFFopen sesame\r\n": "open sesame", " \n": "", "one\ntwo": ""} {
		if got, err := ReadPassword(fileOf(t, content)); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gave %q, %v", content, got, err)
		}
	}
}

func TestHostKeyIsMadeOnceInTheConfigFolder(t *testing.T) {
	home, working := t.TempDir(), t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	t.Chdir(working)
	path := must(DefaultHostKeyPath())
	first := must(LoadHostKey(path))
	c := newClass(t, func(c *Config) { c.HostKey = must(LoadHostKey(path)) }).start()
	c.join()
	if !strings.HasPrefix(path, home) || c.config.HostKey.Fingerprint() != first.Fingerprint() || len(must(os.ReadDir(working))) > 0 {
		t.Errorf("the key at %s changed, or is in the wrong place", path)
	}
	if mode := must(os.Stat(path)).Mode().Perm(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("mode %o", mode)
	}
	other := fileOf(t, "notes")
	if _, err := LoadHostKey(other); err == nil || string(must(os.ReadFile(other))) != "notes" {
		t.Errorf("a file that is no key gave %v, or was overwritten", err)
	}
}
