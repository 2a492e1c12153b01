package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
)

// loopFPS is the usual rate of a camera, which a looped file stands in for.
const loopFPS = 30

// check finds the mistakes that are in the flags alone.
func (c *runCommand) check() error {
	if c.Source == "" && c.Config == "" && c.Task == "" && len(c.Set) == 0 {
		return errors.New(`name a source, as in "saddle run 0" for the first camera or "saddle run demo", or give --config`)
	}
	return c.override(new(config.Default()))
}

// settings reads the file, if there is one, and lays the flags over it.
func (c *runCommand) settings(ctx context.Context, con *console) (config.Config, error) {
	s := config.Default()
	s.HTTP.Control = c.Source != ""
	complete := func(s *config.Config) error {
		if err := c.override(s); err != nil {
			return err
		}
		if err := c.share(s); err != nil {
			return err
		}
		return c.discover(ctx, con, s)
	}
	if c.Config != "" {
		return s.Load(c.Config, complete)
	}
	err := complete(&s)
	return s, err
}

func (c *runCommand) override(s *config.Config) error {
	for key, value := range map[string]string{"capture.source": c.Source, "capture.right": c.Right, "capture.split": c.Split, "task": c.Task} {
		if value != "" {
			if err := s.Set(key, value); err != nil {
				return err
			}
		}
	}
	if len(c.Calib) > 0 {
		s.Calib.Files, s.Stereo.Focal, s.Stereo.Baseline, s.Stereo.Doffs = c.Calib, 0, 0, 0
	}
	for _, assignment := range c.Set {
		key, value, found := strings.Cut(assignment, "=")
		if !found {
			return fmt.Errorf("--set %.60q has no value; write KEY=VALUE, as in stereo.disparities=128", capture.Redact(assignment))
		}
		if err := s.Set(key, value); err != nil {
			return fmt.Errorf("--set: %w", err)
		}
	}
	if c.Loop {
		s.Capture.Loop, s.Capture.FPS = true, cmp.Or(s.Capture.FPS, loopFPS)
	}
	return nil
}
