package cli

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/mdmp-explorer/mdmp/internal/app/sshserver"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/model"
)

// serveMemoryBytes makes the collector work harder before a class outgrows a small machine.
const serveMemoryBytes = 800 << 20

type serveFlags struct {
	listen, hostKey, keys, passwordFile string
	open, present                       bool
	limits                              sshserver.Limits
}

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the explorer over SSH, to visitors who explore alone or follow you",
		Long: `Serve the explorer over SSH. A visitor gets an explorer and nothing else.
With --present your own explorer runs in this terminal, and the visitors follow it.
Any address but loopback needs --authorized-keys, a password or --open.
The password comes from --password-file, or else from MDMP_PASSWORD.`,
		Example: `  mdmp serve
  mdmp serve --listen :23234 --password-file class.txt --lesson stale
  mdmp serve --listen :23234 --password-file class.txt --present`,
		Args: cobra.NoArgs,
	}
	var f serveFlags
	flags := cmd.Flags()
	usual := sshserver.DefaultLimits
	flags.BoolVar(&f.present, "present", false, "Run your explorer in this terminal, for the visitors to follow.")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:23234", "The `address` to listen on.")
	flags.StringVar(&f.hostKey, "host-key", "",
		"The host key's `file`, made if missing (default: in the config folder).")
	flags.StringVar(&f.keys, "authorized-keys", "", "Let in the public keys of this `file`.")
	flags.StringVar(&f.passwordFile, "password-file", "", "Let in whoever knows the password in this `file`.")
	flags.BoolVar(&f.open, "open", false, "Let anyone in.")
	flags.IntVar(&f.limits.Visitors, "max-clients", usual.Visitors, "The most visitors at once.")
	flags.DurationVar(&f.limits.Handshake, "handshake-timeout", usual.Handshake, "The longest time to log in.")
	flags.DurationVar(&f.limits.Idle, "idle-timeout", usual.Idle, "The longest time without a key.")
	explorer := addExplorerFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if _, ok := interactiveTerminal(cmd.OutOrStdout()); f.present && !ok {
			return errors.New("--present needs a terminal for your explorer; without it, visitors explore alone")
		}
		if explorer.file.path != "" && !f.present {
			return errors.New("--csi needs --present: visitors see a file's results only if you present it")
		}
		if catalogOf(cmd) != nil && !f.present {
			return errors.New("--external needs --present: visitors cannot run a program, and see its results only if you present it")
		}
		config := sshserver.Config{Limits: f.limits, Presented: f.present, PresenterASCII: explorer.look.asciiHere(cmd)}
		config.Explorer, err = explorer.config()
		if err != nil {
			return err
		}
		log := cmd.ErrOrStderr()
		if _, onScreen := terminal(log); onScreen && f.present {
			held := &heldLog{}
			defer held.release(log)
			log = held
		}
		config.Log = slog.New(slog.NewTextHandler(log, nil))
		return f.serve(cmd, config)
	}
	return cmd
}

func (f serveFlags) access(cmd *cobra.Command) (access sshserver.Access, err error) {
	access = sshserver.Access{Open: f.open, Password: os.Getenv("MDMP_PASSWORD")}
	var passwordErr error
	if cmd.Flags().Changed("password-file") {
		access.Password, passwordErr = sshserver.ReadPassword(f.passwordFile)
	}
	if cmd.Flags().Changed("authorized-keys") {
		var skipped []string
		access.Keys, skipped, err = sshserver.ReadKeys(f.keys)
		for _, sentence := range skipped {
			fmt.Fprintln(cmd.ErrOrStderr(), "mdmp:", sentence)
		}
	}
	return access, errors.Join(passwordErr, err)
}

func (f serveFlags) serve(cmd *cobra.Command, config sshserver.Config) error {
	address, err := net.ResolveTCPAddr("tcp", f.listen)
	if err != nil {
		return fmt.Errorf("--listen must be HOST:PORT, such as 127.0.0.1:23234: %w", err)
	}
	config.Access, err = f.access(cmd)
	if err != nil {
		return err
	}
	if err := config.Access.Allows(address); err != nil {
		return err
	}
	if f.hostKey == "" {
		f.hostKey, err = sshserver.DefaultHostKeyPath()
		if err != nil {
			return err
		}
	}
	config.HostKey, err = sshserver.LoadHostKey(f.hostKey)
	if err != nil {
		return err
	}
	server, err := sshserver.New(config)
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return failed(err)
	}
	defer limitMemory(serveMemoryBytes + recordingBytes(config.Explorer.Scenario))()
	defer collectOften()()
	announce(cmd.OutOrStdout(), listener, config.HostKey.Fingerprint())
	if out, _ := terminal(cmd.OutOrStdout()); f.present {
		return present(cmd.Context(), server, listener, out)
	}
	return failed(server.Serve(cmd.Context(), listener))
}

func recordingBytes(s model.Scenario) int64 {
	if s.Recording() == nil {
		return 0
	}
	return linalg.ComplexBytes * int64(len(s.Recording().Tensor.Data))
}

// joinCommand names this machine if the listener is on all its addresses.
func joinCommand(listener *net.TCPListener) string {
	address := listener.Addr().(*net.TCPAddr)
	host := address.IP.String()
	if name, err := os.Hostname(); err == nil && address.IP.IsUnspecified() {
		host = name
	}
	return fmt.Sprintf("ssh -p %d %s", address.Port, host)
}

func announce(out io.Writer, listener *net.TCPListener, fingerprint string) {
	address := listener.Addr().(*net.TCPAddr)
	fmt.Fprintf(out, "Listening on %s. To join:\n\n  %s\n\n", address, joinCommand(listener))
	fmt.Fprintf(out, "The host key is %s\n", fingerprint)
	if address.IP.IsLoopback() {
		fmt.Fprintln(out, "Only this machine can connect; `mdmp serve --help` shows how to let a class in.")
	}
}
