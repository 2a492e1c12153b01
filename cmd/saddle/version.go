package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/saddle-vision/saddle/internal/system/machine"
	"github.com/saddle-vision/saddle/simd"
)

type versionCommand struct{}

func (versionCommand) Run(_ context.Context, con *console) error {
	version, commit := machine.Release()
	_, err := fmt.Fprintf(con.out, "saddle   %s\ncommit   %s\nbuilt    by %s for %s/%s\nkernels  %v\n",
		version, commit, runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Best())
	return err
}
