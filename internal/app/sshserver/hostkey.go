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
type HostKey struct{ signer gossh.Signer }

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
		return HostKey{}, fmt.Errorf("%s is not a private key without a passphrase (%w); "+
			"name a file that does not exist, to have one made", path, err)
	}
	if mode, exposed := permits(path, 0o077); exposed {
		return HostKey{}, fmt.Errorf("the host key %s has permissions %04o, so others could read it and pose as "+
			"this server; run chmod 600 on it", path, mode)
	}
	if err := checkKeyType(signer.PublicKey()); err != nil {
		return HostKey{}, fmt.Errorf("%s cannot be the host key: %w", path, err)
	}
	signer, err = withoutSHA1(signer)
	return HostKey{signer}, err
}

// Fingerprint returns the key's, as ssh shows it.
func (k HostKey) Fingerprint() string { return gossh.FingerprintSHA256(k.signer.PublicKey()) }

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
