package config

import "github.com/saddle-vision/saddle/internal/system/listen"

// Foxglove says where viewers connect. An empty Listen turns the server off.
type Foxglove struct {
	Listen string   `yaml:"listen"`
	Token  string   `yaml:"token"`
	Hosts  []string `yaml:"hosts"` // trusted as Host and Origin
}

// defaultFoxglove trusts Foxglove's web app, and desktop apps, whose pages are files.
func defaultFoxglove() Foxglove { return Foxglove{Hosts: []string{"app.foxglove.dev", "file://"}} }

// Check reports a mistake in the options.
func (o Foxglove) Check() error {
	if o.Listen == "" {
		return nil
	}
	return listen.Check(o.Listen, o.Token)
}
