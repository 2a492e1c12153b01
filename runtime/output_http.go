package runtime

import (
	"fmt"

	"github.com/saddle-vision/saddle/config"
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
	server, err := web.Open(options, d.Status)
	if err != nil {
		return nil, err
	}
	address := fmt.Sprintf("http://%v/", server.Addr())
	if options.Token != "" {
		address += "?token=YOUR-TOKEN"
	}
	d.log.say("http", "the live view is at %s", address)
	return server, nil
}
