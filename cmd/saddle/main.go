// Saddle turns camera frames into depth, flow and segmentation maps.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"reflect"
	"slices"
	"syscall"
	"time"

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
	GPIO   gpioCommand   `cmd:"" name:"gpio" help:"Put the GPIO lines into their safe state after the daemon has died."`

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
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(time.Second)
		fmt.Fprintln(os.Stderr, "saddle: finishing the current step; interrupt again to end at once")
	})
	os.Exit(execute(ctx, os.Args[1:], &console{os.Stdout, os.Stderr}))
}

// execute runs one command line and returns the exit status.
func execute(ctx context.Context, args []string, con *console) int {
	helped := false
	parser := kong.Must(&commands{}, kong.Name("saddle"),
		kong.Description("Depth, flow and segmentation maps from camera frames, in a fixed time per frame."),
		kong.Writers(con.out, con.log), kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(con), solveNames,
		kong.TypeMapper(reflect.TypeFor[int](), kong.MapperFunc(number)), kong.TypeMapper(reflect.TypeFor[float64](), kong.MapperFunc(number)))
	if len(args) == 0 {
		execute(ctx, []string{"--help"}, &console{con.log, con.log})
		return 2
	}
	command, err := parser.Parse(respell(args))
	if helped {
		return 0
	}
	if parseErr := (*kong.ParseError)(nil); errors.As(err, &parseErr) {
		command = parseErr.Context
	}
	if err != nil {
		err = usageError{err}
	} else if err = command.Run(); err == nil {
		return 0
	}
	fmt.Fprintf(con.log, "saddle: %v\n", err)
	if errors.As(err, &usageError{}) {
		fmt.Fprintf(con.log, "See %q.\n", helpFor(command))
		return 2
	}
	if errors.As(err, &badConfigError{}) {
		return exitBadConfig
	}
	return 1
}

// respell turns what other programs have taught people to type into Saddle's words.
func respell(args []string) []string {
	switch args[0] {
	case "help":
		return slices.Concat(args[1:], []string{"--help"})
	case "--version":
		return slices.Concat([]string{"version"}, args[1:])
	}
	return args
}

// helpFor returns the command line that explains the command as far as it was understood.
func helpFor(command *kong.Context) string {
	if command == nil || command.Selected() == nil {
		return "saddle --help"
	}
	line := "--help"
	for node := command.Selected(); node != nil; node = node.Parent {
		line = node.Name + " " + line
	}
	return line
}
