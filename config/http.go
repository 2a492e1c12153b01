package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/textfile"
	"github.com/saddle-vision/saddle/internal/system/listen"
)

const mostClients = 256

// HTTP says where the page and the maps are served, and to whom. An empty Listen serves nothing.
type HTTP struct {
	Listen     string   `yaml:"listen"`
	Token      string   `yaml:"token"`
	TokenFile  string   `yaml:"token_file"`
	Hosts      []string `yaml:"hosts"`
	MaxClients int      `yaml:"max_clients"`
	Control    bool     `yaml:"control"`
}

// Check reports a mistake in the options without reading the token's file.
func (o HTTP) Check() error {
	switch {
	case o.MaxClients < 1 || o.MaxClients > mostClients:
		return fmt.Errorf("max_clients must be 1 to %d", mostClients)
	case o.Token != "" && o.TokenFile != "":
		return errors.New("token and token_file are both given; choose one")
	case o.Listen == "" || o.TokenFile != "":
		return nil
	}
	return listen.Check(o.Listen, o.Token)
}

// WithToken returns the options with the token read from its file.
func (o HTTP) WithToken() (HTTP, error) {
	if o.Listen == "" || o.TokenFile == "" {
		return o, nil
	}
	text, err := textfile.Read(o.TokenFile, 4096)
	if err != nil {
		return o, err
	}
	if o.Token = strings.TrimSpace(text); o.Token == "" {
		return o, fmt.Errorf("%s is empty; write the token into it", o.TokenFile)
	}
	o.TokenFile = ""
	return o, o.Check()
}

func defaultHTTP() HTTP { return HTTP{Listen: "127.0.0.1:8642", MaxClients: 16} }
