package main

import (
	"fmt"

	"github.com/alecthomas/kong"

	"github.com/saddle-vision/saddle/internal/cli/clidoc"
	"github.com/saddle-vision/saddle/internal/system/machine"
)

// manualCommand prints the man page, for the packages.
type manualCommand struct{}

func (manualCommand) Run(line *kong.Context, con *console) error {
	version, _ := machine.Release()
	_, err := fmt.Fprint(con.out, clidoc.Manual(line.Model, version))
	return err
}

// completeCommand serves the scripts in packaging/completions.
type completeCommand struct {
	Words []string `arg:"" optional:""`
}

func (c *completeCommand) Run(line *kong.Context, con *console) error {
	_, err := fmt.Fprint(con.out, clidoc.Complete(line.Model, c.Words))
	return err
}
