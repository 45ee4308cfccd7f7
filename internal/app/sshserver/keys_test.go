package sshserver

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/pem"
	"io"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	gossh "golang.org/x/crypto/ssh"
)

func publicLine(signer gossh.Signer) string {
	return strings.TrimSpace(string(gossh.MarshalAuthorizedKey(signer.PublicKey())))
}

// keyCases are files in which KEY stands for the key of a visitor from 127.0.0.1.
var keyCases = []struct {
	lines    string
	admitted bool
	notice   string // "" if no line is skipped
}{
	{"KEY ada@laptop", true, ""},
	{"# class\r\n\r\n  KEY\r", true, ""},
	{"rubbish\nKEY", true, "line 1 is skipped: it is not a public key"},
	{"# KEY", false, ""},
	{"@revoked KEY", false, "@revoked, so its key is kept out"},
	{"KEY\n@revoked * KEY", false, "line 2"},
	{"@cert-authority KEY", false, "unknown"},
	{"cert-authority KEY", false, "certificates"},
	{`principals="ada" KEY`, false, "certificates"},
	{`command="echo \"a, b\"" KEY`, false, "command="},
	{`restrict,pty,command="nethack" KEY`, false, "command="},
	{"command=\"backup\" KEY\nKEY", false, "command="},
	{"KEY\ncommand=\"backup\" KEY", true, "line 2"},
	{"restrict KEY", false, "restrict denies"},
	{"NO-PTY KEY", false, "no-pty denies"},
	{"no-pty KEY\nKEY", false, "no-pty denies"},
	{"restrict,pty KEY", true, ""},
	{"pty,restrict KEY", false, "restrict denies"},
	{"no-port-forwarding,no-X11-forwarding,no-agent-forwarding,no-user-rc KEY", true, ""},
	{`environment="A=b c",permitopen="[::1]:*",permitlisten="8080",tunnel="0" KEY`, true, ""},
	{`permitopen="host" KEY`, false, "malformed"},
	{`permitopen="host:70000" KEY`, false, "malformed"},
	{`environment=A=b KEY`, false, "malformed"},
	{`pty="yes" KEY`, false, "unknown"},
	{"pty, KEY", false, "comma"},
	{"frobnicate KEY", false, `"frobnicate" is unknown`},
	{"frobnicate KEY\nKEY", false, "unknown"},
	{"KEY\nfrobnicate KEY", false, "whatever other lines say"},
	{"no-pty, KEY\nKEY", false, "comma"},
	{",no-pty KEY\nKEY", false, "comma"},
	{"no-pty,,pty KEY\nKEY", false, "comma"},
	{"no-pty,expiry-time=\"20990101UTC\" KEY\nKEY", false, "no-pty denies"},
	{"no-pty,permitopen=\"h:ssh\" KEY\nKEY", false, "malformed"},
	{"command=\"unclosed KEY\nKEY", false, "kept out"},
	{"\u00a0KEY", false, "kept out"},
	{`permitopen="a/b:22" KEY`, false, "malformed"},
	{`expiry-time="20990101UTC" KEY`, true, ""},
	{"no-touch-required KEY", true, ""},
	{`from="!127.1,*" KEY`, false, "written in full"},
	{`from="!127.000.000.001,*" KEY`, false, "written in full"},
	{`from="!2130706433,*" KEY`, false, "written in full"},
	{`from="!0x7f.1,*" KEY`, false, "written in full"},
	{`from="!127.0/8,*" KEY`, false, "written in full"},
	{"from=\"127.1\",no-pty KEY\nKEY", false, "written in full"},
	{"verify-required KEY", false, "verify-required"},
	{`expiry-time="20200101" KEY`, false, "has passed"},
	{`expiry-time="209901011200Z" KEY`, true, ""},
	{`expiry-time="20200101",expiry-time="20990101" KEY`, false, "has passed"},
	{`expiry-time="2099" KEY`, false, "YYYYMMDD"},
	{`from="127.0.0.1" KEY`, true, ""},
	{`from="192.0.2.0/24,127.0.0.0/8" KEY`, true, ""},
	{`from="127.0.?.*" KEY`, true, ""},
	{`from="192.0.2.*,::1" KEY`, false, ""},
	{`from="*,!127.0.0.0/24" KEY`, false, ""},
	{`from="!192.0.2.1" KEY`, false, ""},
	{`from="127.0.0.1/8" KEY`, false, "addresses and networks"},
	{`from="*,!*.example.org" KEY`, false, "addresses and networks"},
	{`from="*",from="*" KEY`, false, "twice"},
	{"from=\"192.0.2.1\",no-pty KEY\nKEY", true, "no-pty"},
}

func TestAuthorizedKeys(t *testing.T) {
	t.Parallel()
	visitor, other := newSigner(), publicLine(newSigner())
	for _, k := range keyCases {
		keys, skipped, err := ReadKeys(fileOf(t, strings.ReplaceAll(k.lines, "KEY", publicLine(visitor))+"\n"+other))
		ok(t, err)
		if said := strings.Join(skipped, "\n"); !strings.Contains(said, k.notice) || k.notice == "" && said != "" {
			t.Errorf("%s: it said %q, want %q", k.lines, said, k.notice)
		}
		c := newClass(t, func(c *Config) { c.Access.Keys = keys }).start()
		from, err := c.dial("ada", gossh.PublicKeys(visitor))
		if (err == nil) != k.admitted {
			t.Errorf("%s: logging in gave %v", k.lines, err)
		} else if err == nil {
			from.reset()
		}
	}
}

// untouchedKey signs as a security key does that nobody has touched. See OpenSSH's PROTOCOL.u2f.
type untouchedKey struct{ private ed25519.PrivateKey }

func (k untouchedKey) PublicKey() gossh.PublicKey {
	return must(gossh.ParsePublicKey(gossh.Marshal(struct {
		Type, Key, Application string
	}{gossh.KeyAlgoSKED25519, string(k.private.Public().(ed25519.PublicKey)), "ssh:"})))
}

func (k untouchedKey) Sign(_ io.Reader, data []byte) (*gossh.Signature, error) {
	application, message := sha256.Sum256([]byte("ssh:")), sha256.Sum256(data)
	flagsAndCounter := []byte{0, 0, 0, 0, 1}
	blob := ed25519.Sign(k.private, slices.Concat(application[:], flagsAndCounter, message[:]))
	return &gossh.Signature{Format: gossh.KeyAlgoSKED25519, Blob: blob, Rest: flagsAndCounter}, nil
}

func TestASecurityKeyNeedsATouchUnlessItsLineSaysOtherwise(t *testing.T) {
	t.Parallel()
	key := untouchedKey{ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))}
	for options, admitted := range map[string]bool{"": false, "no-touch-required": true, "no-touch-required,touch-required": false} {
		keys, _, err := ReadKeys(fileOf(t, options+" "+publicLine(key)))
		ok(t, err)
		from, err := newClass(t, func(c *Config) { c.Access.Keys = keys }).start().dial("ada", gossh.PublicKeys(key))
		if (err == nil) != admitted {
			t.Errorf("with %q, logging in gave %v", options, err)
		} else if err == nil {
			from.reset()
		}
	}
}

func TestKeyExpiresWhileServing(t *testing.T) {
	visitor := newSigner()
	keys, _, err := ReadKeys(fileOf(t, `expiry-time="20990101120000Z" `+publicLine(visitor)))
	ok(t, err)
	noon := time.Date(2099, 1, 1, 12, 0, 0, 0, time.UTC)
	admits := func(at time.Time) bool {
		_, admitted := keys.admits(visitor.PublicKey(), netip.IPv6Loopback(), at)
		return admitted
	}
	if !admits(noon) || admits(noon.Add(time.Second)) {
		t.Error("the key does not expire at noon")
	}
}

// A file whose every line is skipped must not read as "no keys", which on loopback lets anyone in.
func TestKeyFileThatAdmitsNobody(t *testing.T) {
	for _, content := range []string{"", "\uFEFF# none", "rubbish", "no-pty " + publicLine(newSigner())} {
		if _, _, err := ReadKeys(fileOf(t, content)); err == nil || !strings.Contains(err.Error(), "no public key") {
			t.Errorf("%q gave %v", content, err)
		}
	}
}

func FuzzKeyLine(f *testing.F) {
	key := publicLine(newSigner())
	for _, k := range keyCases {
		options, _, _ := strings.Cut(k.lines, " KEY")
		f.Add(options)
	}
	f.Fuzz(func(t *testing.T, options string) {
		if strings.ContainsAny(options, "\r\n") || strings.Contains(options, "AAAA") {
			return
		}
		line, err := parseKeyLine(strings.TrimSpace("command=\"x\"," + options + " " + key))
		if err == nil && line.barred == nil {
			t.Errorf("%q undoes a forced command", options)
		}
	})
}

func TestFilesThatOthersCanReach(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	hostKey := t.TempDir() + "/key"
	must(LoadHostKey(hostKey))
	for mode, accepted := range map[os.FileMode]bool{0o400: true, 0o640: false, 0o604: false, 0o620: false} {
		ok(t, os.Chmod(hostKey, mode))
		if _, err := LoadHostKey(hostKey); (err == nil) != accepted || err != nil && !strings.Contains(err.Error(), "chmod") {
			t.Errorf("a host key of mode %o gave %v", mode, err)
		}
	}
	keys := fileOf(t, publicLine(newSigner()))
	ok(t, os.Chmod(keys, 0o666))
	if _, _, err := ReadKeys(keys); err == nil || !strings.Contains(err.Error(), "chmod") {
		t.Errorf("keys that anyone may write gave %v", err)
	}
}

func TestNothingRestsOnSHA1(t *testing.T) {
	t.Parallel()
	private := must(rsa.GenerateKey(rand.Reader, 1024))
	hostKey := must(LoadHostKey(fileOf(t, string(pem.EncodeToMemory(must(gossh.MarshalPrivateKey(private, "")))))))
	visitor := must(gossh.NewSignerFromKey(private)).(gossh.AlgorithmSigner)
	c := newClass(t, func(c *Config) {
		c.HostKey = hostKey
		c.Access.Keys = AuthorizedKeys{{key: visitor.PublicKey()}}
	}).start()
	for name, edit := range map[string]func(*gossh.ClientConfig){
		"":           func(*gossh.ClientConfig) {},
		"exchange":   func(c *gossh.ClientConfig) { c.KeyExchanges = gossh.InsecureAlgorithms().KeyExchanges },
		"MAC":        func(c *gossh.ClientConfig) { c.MACs = []string{gossh.HMACSHA1, gossh.InsecureHMACSHA196} },
		"host's key": func(c *gossh.ClientConfig) { c.HostKeyAlgorithms = []string{gossh.KeyAlgoRSA} },
		"own key": func(c *gossh.ClientConfig) {
			c.Auth[0] = gossh.PublicKeys(must(gossh.NewSignerWithAlgorithms(visitor, []string{gossh.KeyAlgoRSA})))
		},
	} {
		config := &gossh.ClientConfig{
			Config:          gossh.Config{Ciphers: []string{gossh.CipherAES128CTR}}, // one that needs a MAC
			Auth:            []gossh.AuthMethod{gossh.PublicKeys(visitor)},
			HostKeyCallback: gossh.FixedHostKey(hostKey.signer.PublicKey()),
		}
		edit(config)
		socket := c.socket()
		if _, _, _, err := gossh.NewClientConn(socket, c.address, config); (err == nil) != (name == "") {
			t.Errorf("SHA-1 in %q gave %v", name, err)
		}
		_ = socket.Close()
	}
}
