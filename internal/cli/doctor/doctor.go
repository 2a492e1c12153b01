// Package doctor checks that a machine is ready to run Saddle, and says how to mend what is not.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/system/machine"
	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/simd"
)

type verdict string

const (
	ok      verdict = "ok"
	note    verdict = "note" // matters to some uses
	problem verdict = "PROBLEM"
)

// Doctor prints a line for each finding.
type Doctor struct {
	Out   io.Writer
	Facts machine.Facts
	Root  string // of /dev and /sys

	problems int
}

func (d *Doctor) say(v verdict, subject, format string, args ...any) {
	if v == problem {
		d.problems++
	}
	fmt.Fprintf(d.Out, "%-8s %-8s %s\n", v, subject, fmt.Sprintf(format, args...))
}

// Err returns an error if any finding was a problem.
func (d *Doctor) Err() error {
	if d.problems > 0 {
		return fmt.Errorf("%d of the checks found a problem", d.problems)
	}
	return nil
}

func (d *Doctor) read(path string) string {
	data, _ := os.ReadFile(filepath.Join(d.Root, path))
	return strings.Trim(string(data), " \n")
}

// Machine checks the CPU, the worker (at the given path, if any) and the devices.
func (d *Doctor) Machine(ctx context.Context, workerPath string) {
	d.cpu()
	d.worker(ctx, workerPath)
	d.dds(ctx)
	d.cameras()
	d.ports("gpio", "gpiochip*")
	d.releasedLines()
	d.ports("serial", "serial[0-9]", "ttyAMA*", "ttyACM*", "ttyUSB*")
	d.bluetoothPort()
	d.priority()
}

func (d *Doctor) cpu() {
	facts := strings.TrimSpace(fmt.Sprintf("%s %s, %d cores, %v kernels", d.Facts.Board, d.Facts.CPU, d.Facts.Cores, simd.Best()))
	switch {
	case simd.Best() != simd.Portable:
		d.say(ok, "cpu", "%s", facts)
	case runtime.GOARCH == "arm":
		d.say(note, "cpu", "%s: several times slower than NEON, which needs a 64-bit system", facts)
	default:
		d.say(note, "cpu", "%s: without AVX2 or NEON it is several times slower", facts)
	}
	// A Raspberry Pi's firmware keeps a bit for "now" and one for "since boot".
	flags, _ := strconv.ParseUint(d.read("sys/devices/platform/soc/soc:firmware/get_throttled"), 16, 32)
	if flags&0x10001 != 0 {
		d.say(note, "power", "the voltage has been too low since boot, which slows the CPU and drops USB cameras; use a stronger supply")
	}
	if d.Facts.Celsius >= 80 {
		d.say(note, "heat", "the CPU is at %.0f °C and may be throttled; cool it better", d.Facts.Celsius)
	}
}

func (d *Doctor) worker(ctx context.Context, given string) {
	path, err := worker.Find(given)
	if errors.Is(err, worker.ErrMissing) {
		d.say(note, "worker", "videos, RTSP streams and pipelines cannot be read: %v", err)
		return
	} else if err != nil {
		d.say(problem, "worker", "%v", err)
		return
	}
	d.version(ctx, "worker", path, worker.Version)
}

// version checks that a worker runs, and speaks this release's protocol.
func (d *Doctor) version(ctx context.Context, subject, path string, protocol int) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	output, err := exec.CommandContext(ctx, path, "version").CombinedOutput()
	said := strings.Join(strings.Fields(string(output)), " ")
	switch {
	case err != nil:
		d.say(problem, subject, "%s does not run (%v: %s); install the package built for this Debian release", path, err, said)
	case !strings.Contains(said, fmt.Sprintf("protocol %d,", protocol)):
		d.say(problem, subject, "%s is of another release (%s); install the one that came with this saddle", path, said)
	default:
		d.say(ok, subject, "%s, %s", path, said)
	}
}

func (d *Doctor) devices(patterns ...string) (paths []string) {
	for _, pattern := range patterns {
		found, _ := filepath.Glob(filepath.Join(d.Root, "dev", pattern))
		paths = append(paths, found...)
	}
	return paths
}

// Names of the nodes that are a board's own video hardware, and of those behind a ribbon camera.
var (
	notCameras    = []string{"bcm2835-codec", "bcm2835-isp", "pispbe", "rpivid", "rpi-hevc", "hantro", "rkvdec", "rockchip", "cedrus"}
	ribbonCameras = []string{"unicam", "rp1-cfe"}
	// Of the dozens of multi-planar nodes behind a Rockchip board's ribbon camera, the main path has its pictures.
	rockchipNode, rockchipMain = regexp.MustCompile(`^(rkisp|rkcif|stream_cif)`), regexp.MustCompile(`^rkisp1?_mainpath`)
)

func (d *Doctor) cameras() {
	found, ribbon := false, false
	for _, node := range d.devices("video*") {
		class := filepath.Join("sys/class/video4linux", filepath.Base(node))
		name, index := d.read(class+"/name"), d.read(class+"/index")
		named := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
		ribbon = ribbon || slices.ContainsFunc(ribbonCameras, named)
		// A USB camera's second node carries only metadata.
		spare := index == "1" || rockchipNode.MatchString(name)
		if spare && !rockchipMain.MatchString(name) || slices.ContainsFunc(notCameras, named) || slices.ContainsFunc(ribbonCameras, named) {
			continue
		}
		found = true
		if advice := accessAdvice(node); advice != "" {
			d.say(problem, "camera", "%s (%s): %s", node, name, advice)
		} else {
			d.say(ok, "camera", "%s (%s); as a source, use %s", node, name, d.lastingName(node))
		}
	}
	if ribbon {
		d.say(ok, "camera", "a Raspberry Pi ribbon camera; read it with an exec:rpicam-vid source")
	} else if !found {
		d.say(note, "camera", "none is plugged in")
	}
}

// lastingName returns a path that survives replugging. Twin cameras share one by-id name, so the
// one without it is known by its USB socket.
func (d *Doctor) lastingName(node string) string {
	for _, link := range d.devices("v4l/by-id/*", "v4l/by-path/*") {
		if target, _ := os.Readlink(link); filepath.Base(target) == filepath.Base(node) {
			return link
		}
	}
	return node
}

func (d *Doctor) ports(subject string, patterns ...string) {
	for _, node := range d.devices(patterns...) {
		if advice := accessAdvice(node); advice != "" {
			d.say(note, subject, "%s: %s", node, advice)
		} else {
			d.say(ok, subject, "%s", node)
		}
	}
}
