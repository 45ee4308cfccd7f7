package cli

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"

	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
)

func TestServeRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("MDMP_PASSWORD", "")
	for name, content := range map[string]string{"password": "sesame\n", "empty": ""} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for flags, want := range map[string]string{
		// The host key is read before the socket is opened, so even without the guard these could not listen.
		"--listen :0 --host-key empty":        "can be reached from other machines",
		"--listen 0.0.0.0:0 --host-key empty": "can be reached from other machines",
		"--host-key empty":                    "not a private key",
		"--listen 23234":                      "HOST:PORT",
		"--open --password-file password":     "cannot go with",
		"--password-file empty":               "on one line",
		"--password-file missing":             "missing",
		"--authorized-keys empty":             "no public key",
		"--max-clients 0":                     "above 0",
		"--rows 32":                           "server's limit",
		"--lesson nothing":                    "no lesson",
		"--present":                           "needs a terminal",
		"--csi h.npy":                         "needs --present",
		"--theme pink":                        "pink",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), termtest.Patience)
		var stdout, stderr strings.Builder
		code := execute(ctx, strings.Fields("serve --listen 127.0.0.1:0 --host-key key "+flags), &stdout, &stderr)
		cancel()
		if code != 2 || stdout.Len() > 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: exit %d, want %q in: %s%s", flags, code, want, &stdout, &stderr)
		}
	}
}

func TestServeAnnouncesAndStops(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	t.Setenv("MDMP_PASSWORD", "sesame")
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	output, stdout := io.Pipe()
	code := make(chan int, 1)
	go func() {
		code <- execute(ctx, strings.Fields("serve --listen 127.0.0.1:0 --lesson stale"), stdout, io.Discard)
		_ = stdout.Close()
	}()
	said := ""
	for lines := bufio.NewScanner(output); !strings.Contains(said, "Only this machine") && lines.Scan(); {
		said += lines.Text() + "\n"
	}
	found := regexp.MustCompile(`(?s)ssh -p (\d+) 127\.0\.0\.1\n.*(SHA256:\S+)`).FindStringSubmatch(said)
	if found == nil {
		t.Fatalf("it said %q", said)
	}
	config := &gossh.ClientConfig{HostKeyCallback: func(_ string, _ net.Addr, key gossh.PublicKey) error {
		if got := gossh.FingerprintSHA256(key); got != found[2] {
			t.Errorf("the host key is %s, but %s was printed", got, found[2])
		}
		return nil
	}}
	if _, err := gossh.Dial("tcp", "127.0.0.1:"+found[1], config); err == nil {
		t.Error("let in with no password")
	}
	banner := ""
	config.BannerCallback = func(message string) error {
		banner = message
		return nil
	}
	config.Auth = []gossh.AuthMethod{gossh.Password("sesame")}
	client, err := gossh.Dial("tcp", "127.0.0.1:"+found[1], config)
	check(err)
	if !strings.Contains(banner, "log in within 1m") {
		t.Errorf("the banner is %q", banner)
	}
	session, err := client.NewSession()
	check(err)
	keys, err := session.StdinPipe()
	check(err)
	screen := termtest.New(t, 80, 24, keys)
	session.Stdout = screen
	check(session.RequestPty("xterm", 24, 80, nil))
	check(session.Shell())
	screen.WaitFor("Why CSI goes stale", "step 1 of")
	stop()
	check(session.Wait())
	_ = client.Close()
	if got := <-code; got != exitDone || screen.AltScreen() {
		t.Errorf("exit %d; on the alternate screen: %v", got, screen.AltScreen())
	}
}
