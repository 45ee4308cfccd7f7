package sshserver

import (
	gossh "golang.org/x/crypto/ssh"
)

// protocolConfig offers the key exchanges of a current OpenSSH server, and nothing that rests on SHA-1 or DSA.
// The library's own defaults hold both.
func protocolConfig() *gossh.ServerConfig {
	supported := gossh.SupportedAlgorithms()
	return &gossh.ServerConfig{
		Config: gossh.Config{
			KeyExchanges: []string{
				gossh.KeyExchangeMLKEM768X25519, gossh.KeyExchangeCurve25519,
				gossh.KeyExchangeECDHP256, gossh.KeyExchangeECDHP384, gossh.KeyExchangeECDHP521,
			},
			Ciphers: supported.Ciphers,
			MACs:    []string{gossh.HMACSHA256ETM, gossh.HMACSHA512ETM, gossh.HMACSHA256, gossh.HMACSHA512},
		},
		PublicKeyAuthAlgorithms: supported.PublicKeyAuths,
		ServerVersion:           "SSH-2.0-mdmp",
	}
}

// withoutSHA1 keeps an RSA host key from signing as ssh-rsa.
func withoutSHA1(signer gossh.Signer) (gossh.Signer, error) {
	choosing, canChoose := signer.(gossh.AlgorithmSigner)
	if !canChoose || signer.PublicKey().Type() != gossh.KeyAlgoRSA {
		return signer, nil
	}
	return gossh.NewSignerWithAlgorithms(choosing, []string{gossh.KeyAlgoRSASHA512, gossh.KeyAlgoRSASHA256})
}
