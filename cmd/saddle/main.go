// Saddle turns camera frames into depth, flow and segmentation maps.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// commands has one field for each command; each has a file of its name and a method
// Run(context.Context, *console) error.
type commands struct {
	Demo    demoCommand    `cmd:"" help:"Run a task on a built-in scene and leave a picture of the result."`
	Stereo  stereoCommand  `cmd:"" help:"Measure disparity and depth from a pair of pictures."`
	Flow    flowCommand    `cmd:"" help:"Measure the motion of each pixel between two frames."`
	Segment segmentCommand `cmd:"" help:"Give each pixel of a picture a class."`
	Solve   solveCommand   `cmd:"" help:"Label a NumPy cost volume, with bounds on how near the labeling is to the best."`
	Joint   jointCommand   `cmd:"" help:"Estimate several things at once, offline: depth and occlusion, colours, or a clean picture and its noise."`
	Eval    evalCommand    `cmd:"" help:"Score a folder of scenes against their ground truth."`
	Bench   benchCommand   `cmd:"" help:"Time each stage on this machine, with each instruction set and thread count."`

	Calib  calibCommand  `cmd:"" help:"Show, check or make the calibration of a stereo rig."`
	Run    runCommand    `cmd:"" help:"Run the daemon: maps from a camera or a file, until stopped."`
	Plan   planCommand   `cmd:"" help:"Time the daemon's task and print the iteration count that it would run."`
	Config configCommand `cmd:"" help:"Check the daemon's settings, or print the defaults."`

	Doctor   doctorCommand   `cmd:"" help:"Check the CPU, the OpenCV worker, cameras and permissions."`
	Version  versionCommand  `cmd:"" help:"Print the version, the commit and the kernels in use."`
	Manual   manualCommand   `cmd:"" hidden:""`
	Complete completeCommand `cmd:"" hidden:""`
}

// console is where a command prints: results to out, warnings and progress to log.
type console struct{ out, log io.Writer }

func (c *console) warn(format string, args ...any) {
	fmt.Fprintf(c.log, "saddle: warning: "+format+"\n", args...)
}

// usageError marks a mistake in the command line, which ends with status 2.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends even a command that does not watch its context.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], &console{os.Stdout, os.Stderr}))
}

// execute runs one command line and returns the exit status.
func execute(ctx context.Context, args []string, con *console) int {
	helped := false
	parser := kong.Must(&commands{}, kong.Name("saddle"),
		kong.Description("Depth, flow and segmentation maps from camera frames, in a fixed time per frame."),
		kong.Writers(con.out, con.log), kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(con), solveNames)
	command, err := parser.Parse(args)
	if helped {
		return 0
	}
	if err != nil {
		err = usageError{err}
	} else if err = command.Run(); err == nil {
		return 0
	}
	fmt.Fprintf(con.log, "saddle: %v\n", err)
	if errors.As(err, &usageError{}) {
		fmt.Fprintln(con.log, `See "saddle --help".`)
		return 2
	}
	if errors.As(err, &badConfigError{}) {
		return exitBadConfig
	}
	return 1
}
