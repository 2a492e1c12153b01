package runtime

import (
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/control"
	"github.com/saddle-vision/saddle/internal/output/web"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) httpOutput(s *setup) outputSpec {
	return outputSpec{
		name: "http", on: s.HTTP.Listen != "", settings: s.HTTP,
		open: func() (sink.Sink, error) { return d.serve(s.HTTP) },
	}
}

func (d *Daemon) serve(options config.HTTP) (sink.Sink, error) {
	hooks := web.Hooks{Zones: &d.zones}
	if options.Control {
		hooks.Control = func(maps *web.Maps) web.Controller { return control.New(controlled{d}, maps) }
	}
	server, err := hooks.Open(options, d.Status)
	if err != nil {
		return nil, err
	}
	address := server.URL()
	if options.Token != "" {
		address += "?token=YOUR-TOKEN"
	}
	d.log.say("http", "the live view is at %s", address)
	return server, nil
}
