package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/runtime"
)

// exitBadConfig is EX_CONFIG, after which systemd does not restart the daemon. Status 2 would not
// do for that, since Go also ends with it after a panic or the watchdog's signal.
const exitBadConfig = 78

// badConfigError ends the program with exitBadConfig.
type badConfigError struct{ error }

type runCommand struct {
	Config string `required:"" short:"c" placeholder:"FILE" help:"The settings; \"saddle config default\" prints a file to start from."`
}

func (c *runCommand) Run(ctx context.Context, con *console) error {
	err := serve(ctx, con, func() (config.Config, error) { return config.Load(c.Config) })
	if errors.As(err, &runtime.ConfigError{}) {
		return badConfigError{err}
	}
	return err
}

// serve runs the daemon to its end, and loads the settings again at each SIGHUP.
func serve(ctx context.Context, con *console, load func() (config.Config, error)) error {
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
	go func() {
		for range hangups {
			_ = daemon.Reload(load) // which logs its error
		}
	}()
	return daemon.Wait()
}
