package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/saddle-vision/saddle/simd"
)

// Set by cross-build.sh. Other builds have what the go command recorded.
var version, commit string

type versionCommand struct {
	JSON bool `name:"json" help:"Print one JSON object."`
}

// build says what this program is.
type build struct {
	Version  string     `json:"version"`
	Commit   string     `json:"commit"`
	Go       string     `json:"go"`
	Platform string     `json:"platform"`
	SIMD     simd.Level `json:"simd"`
}

func thisBuild() build {
	b := build{version, commit, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, simd.Best()}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		b.Version = info.Main.Version
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				b.Commit = setting.Value + b.Commit
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				b.Commit += " (modified)"
			}
		}
	}
	b.Commit = cmp.Or(b.Commit, "not recorded")
	return b
}

func (c *versionCommand) Run(_ context.Context, con *console) error {
	b := thisBuild()
	if c.JSON {
		return json.NewEncoder(con.out).Encode(b)
	}
	_, err := fmt.Fprintf(con.out, "saddle   %s\ncommit   %s\nbuilt    by %s for %s\nkernels  %v\n", b.Version, b.Commit, b.Go, b.Platform, b.SIMD)
	return err
}
