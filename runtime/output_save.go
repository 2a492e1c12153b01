package runtime

import (
	"os"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/save"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) saveOutput(s *setup) outputSpec {
	return outputSpec{
		name: "save", on: s.Save.Folder != "", disk: true, settings: []any{s.Save, s.Capture},
		open: func() (sink.Sink, error) { return save.Open(s.Save, d.saveHost("save", s)) },
	}
}

func (d *Daemon) saveHost(topic string, s *setup) save.Host {
	return save.Host{
		IsBatch: func() bool { return d.isBatch(s.Capture) },
		Say:     func(format string, args ...any) { d.log.say(topic, format, args...) },
	}
}

// isBatch reports whether a source is a file that ends. Any goroutine may call it.
func (d *Daemon) isBatch(source config.Capture) bool {
	if info, err := os.Stat(source.Source); err == nil && (info.IsDir() || info.Mode().IsRegular()) {
		return !source.Loop
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	// With "keep: all" a camera's stream is not live either.
	return d.state.stream != nil && !d.state.stream.Live() && !source.Loop && source.Keep != "all"
}
