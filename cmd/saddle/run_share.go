package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/httpguard"
	"github.com/saddle-vision/saddle/runtime"
)

// share listens on every address. Unless the settings have a token it takes one from the state
// folder, so that a phone's bookmark outlasts a restart.
func (c *runCommand) share(s *config.Config) error {
	if !c.Share {
		return nil
	}
	_, port, err := net.SplitHostPort(cmp.Or(s.HTTP.Listen, config.Default().HTTP.Listen))
	if err != nil {
		return fmt.Errorf("http.listen: %w", err)
	}
	if s.HTTP.Listen = ":" + port; s.HTTP.Token != "" || s.HTTP.TokenFile != "" {
		return nil
	}
	controlled := *s
	controlled.HTTP.Control = true
	if s.HTTP.TokenFile, err = tokenFile(controlled.StateRoot()); err != nil {
		return fmt.Errorf("--share cannot store its token: %w; set state_folder or http.token", err)
	}
	options, err := s.HTTP.WithToken()
	c.token = options.Token
	return err
}

// tokenFile returns the file of the folder's token, which it makes the first time.
func tokenFile(folder string) (string, error) {
	if folder == "" {
		return "", errors.New("there is no home folder")
	}
	path := filepath.Join(folder, "token")
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return path, err
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, ".token") // which only its owner may read
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	_, err = fmt.Fprintln(file, rand.Text())
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(file.Name(), path)
}

// invite prints the addresses that another device can open. A token of the user's own is never printed.
func (c *runCommand) invite(con *console, d *runtime.Daemon) {
	address, listening := d.Addr().(*net.TCPAddr)
	if c.token == "" || !listening {
		return
	}
	hosts := []string{httpguard.LocalName()}
	own, _ := net.InterfaceAddrs()
	for _, a := range own {
		if network, ok := a.(*net.IPNet); ok && network.IP.IsGlobalUnicast() && network.IP.To4() != nil {
			hosts = append(hosts, network.IP.String())
		}
	}
	text := "On another device, open one of these:\n"
	for _, host := range hosts {
		text += fmt.Sprintf("  http://%s:%d/?token=%s\n", host, address.Port, url.QueryEscape(c.token))
	}
	fmt.Fprint(con.out, text)
}
