package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/runtime"
)

type configCommand struct {
	Check   configCheckCommand   `cmd:"" help:"Check a file of settings, and the files that it names."`
	Default configDefaultCommand `cmd:"" help:"Print a commented file with every setting at its default."`
}

type configCheckCommand struct {
	File   string `arg:"" optional:"" help:"The settings."`
	Config string `short:"c" placeholder:"FILE" help:"The same, spelt as for run and plan."`
}

func (c *configCheckCommand) Run(con *console) error {
	if (c.File == "") == (c.Config == "") {
		return usage(errors.New("name one file to check"))
	}
	path := c.File + c.Config
	settings, err := config.Load(path)
	if err != nil {
		return err
	}
	if err := runtime.Check(settings); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	_, err = fmt.Fprintf(con.out, "%s is good\n", path)
	return err
}

type configDefaultCommand struct{}

func (*configDefaultCommand) Run(con *console) error {
	_, err := io.WriteString(con.out, config.Reference())
	return err
}
