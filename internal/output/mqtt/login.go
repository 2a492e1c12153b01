package mqtt

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/textfile"
)

const maxPasswordBytes, maxPEMBytes = 4096, 4 << 20

// Login is the password and the certificates, as read from their files. Two are equal if those were.
type Login struct{ password, authorities, certificate, key string }

// ReadLogin reads and checks the files that the options name.
func ReadLogin(o config.MQTT) (l Login, err error) {
	if o.URL == "" {
		return l, nil
	}
	l.password = o.Password
	for _, file := range []struct {
		path  string
		text  *string
		limit int64
	}{
		{o.PasswordFile, &l.password, maxPasswordBytes}, {o.CAFile, &l.authorities, maxPEMBytes},
		{o.CertFile, &l.certificate, maxPEMBytes}, {o.KeyFile, &l.key, maxPEMBytes},
	} {
		if file.path == "" {
			continue
		}
		text, err := textfile.Read(file.path, file.limit)
		if err != nil {
			return l, err
		}
		if *file.text = strings.TrimSpace(text); *file.text == "" {
			return l, fmt.Errorf("%s is empty; fill it, or leave it out of the settings", file.path)
		}
	}
	_, err = l.tlsConfig(o)
	return l, err
}

func (l Login) tlsConfig(o config.MQTT) (*tls.Config, error) {
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if l.authorities != "" {
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM([]byte(l.authorities)) {
			return nil, fmt.Errorf(`%s holds no certificate; give a PEM file, with "-----BEGIN CERTIFICATE-----"`, o.CAFile)
		}
	}
	if l.certificate != "" {
		pair, err := tls.X509KeyPair([]byte(l.certificate), []byte(l.key))
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w; give a certificate and its key as PEM, without a passphrase", o.CertFile, o.KeyFile, err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}
