package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/runtime"
)

// exitBadConfig is EX_CONFIG, after which systemd does not restart the daemon. Status 2 would not
// do for that, since Go also ends with it after a panic or the watchdog's signal.
const exitBadConfig = 78

// badConfigError ends the program with exitBadConfig.
type badConfigError struct{ error }

type runCommand struct {
	Source string   `arg:"" optional:"" help:"A camera such as 0 or /dev/video0, a stream, a video, a folder, or demo."`
	Config string   `short:"c" placeholder:"FILE" help:"A file of settings; \"saddle config default\" prints one to start from. Flags win over it."`
	Task   string   `placeholder:"TASK" help:"stereo (the default), flow or segment."`
	Split  string   `placeholder:"HOW" help:"side-by-side or top-bottom, if one picture holds both eyes and that is not recognised."`
	Right  string   `placeholder:"SOURCE" help:"A second source, for the right eye."`
	Calib  []string `sep:"none" placeholder:"FILE" help:"The calibration; give the flag twice for a file of each eye. Without it, calibrate in the page."`
	Loop   bool     `help:"Play a file again and again, at 30 frames a second unless capture.fps is set."`
	Share  bool     `help:"Let other devices open the page, with a token that is made once and printed."`
	Set    []string `sep:"none" placeholder:"KEY=VALUE" help:"Set any key of the config, as in --set stereo.disparities=128."`

	found *capture.Options // what was made of Source at the start
	token string           // made for Share
}

func (c *runCommand) Run(ctx context.Context, con *console) error {
	if err := usage(c.check()); err != nil {
		return err
	}
	err := serve(ctx, con, func() (config.Config, error) { return c.settings(ctx, con) }, func(d *runtime.Daemon) { c.invite(con, d) })
	if errors.As(err, &runtime.ConfigError{}) {
		return badConfigError{err}
	}
	return err
}

// serve runs the daemon to its end, and loads the settings again at each SIGHUP.
func serve(ctx context.Context, con *console, load func() (config.Config, error), started func(*runtime.Daemon)) error {
	// The heap is a few large buffers: collecting often costs little, and waiting for it to double much.
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(20))
	}
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer close(hangups)
	defer signal.Stop(hangups)
	settings, err := load()
	if err != nil {
		return runtime.ConfigError{Err: err}
	}
	daemon, err := runtime.Start(ctx, settings, con.log)
	if err != nil {
		return err
	}
	started(daemon)
	go func() {
		for range hangups {
			_ = daemon.Reload(load) // which logs its error
		}
	}()
	return daemon.Wait()
}
