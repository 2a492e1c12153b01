package main

import (
	"errors"
	"fmt"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/gpio"
)

type gpioCommand struct {
	Safe gpioSafeCommand `cmd:"" help:"Set the output lines as a stopped daemon leaves them: the obstacle line active, and the others low."`
}

type gpioSafeCommand struct {
	Config string `short:"c" required:"" placeholder:"FILE" help:"The daemon's settings."`
}

// Run sets the lines even if other settings are wrong, as a file may have been edited since the daemon read it.
func (c *gpioSafeCommand) Run() error {
	var read *config.Config
	_, err := config.Default().Load(c.Config, func(settings *config.Config) error {
		read = settings
		return nil
	})
	if read == nil {
		return fmt.Errorf("no line was set: %w", err)
	}
	return errors.Join(gpio.MakeSafe(read.GPIO), gpio.MakeZonesSafe(read.Zones))
}
