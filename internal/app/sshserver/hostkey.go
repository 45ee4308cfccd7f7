package sshserver

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// HostKey is the server's identity.
type HostKey struct {
	pem    []byte
	public gossh.PublicKey
}

// DefaultHostKeyPath is in the user's config folder.
func DefaultHostKeyPath() (string, error) {
	folder, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no config folder for the host key (%w); give --host-key FILE", err)
	}
	return filepath.Join(folder, "mdmp", "host_ed25519"), nil
}

// LoadHostKey reads a private key, and first makes one if the file does not exist.
func LoadHostKey(path string) (HostKey, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		if err := createHostKey(path); err != nil {
			return HostKey{}, fmt.Errorf("cannot make the host key: %w", err)
		}
	}
	source, err := text.ReadFile(path)
	if err != nil {
		return HostKey{}, err
	}
	signer, err := gossh.ParsePrivateKey([]byte(source))
	if err != nil {
		return HostKey{}, fmt.Errorf("%s is not a private key without a passphrase (%w); name a file that does not exist, to have one made", path, err)
	}
	return HostKey{[]byte(source), signer.PublicKey()}, nil
}

func createHostKey(path string) error {
	_, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	block, err := gossh.MarshalPrivateKey(private, "mdmp")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(pem.Encode(file, block), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path)) // half a key would fail every later start
	}
	return nil
}
