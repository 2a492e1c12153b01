package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/saddle-vision/saddle/internal/system/v4l2"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// device is an open V4L2 camera.
type device interface {
	Formats() []string
	Modes() []v4l2.Mode
	MultiPlanar() bool
	Set(v4l2.Mode) (v4l2.Layout, error)
	SetExposure(time.Duration) error
	SetGain(percent float64) error
	Start() error
	Read(ctx context.Context, dst []byte) (v4l2.Frame, error)
	Close() error
}

// cameraFormats are those that Saddle reads itself, in the order in which they stand in for one that a
// camera lacks.
var cameraFormats = []string{"MJPG", "JPEG", "GREY", "YUYV", "UYVY", "NV12", "YU12", "Y10", "Y12", "Y14", "Y16", "Y8I", "RGB3", "BGR3"}

// camera is a source that is a V4L2 device.
type camera struct {
	options  Options
	name     string
	want     v4l2.Mode
	openNode func(path string) (device, error)
	exposure atomic.Pointer[exposure]
	link     *workerLink
	// turn is held while the device is open, which a call that is stuck in the driver may prolong.
	turn chan struct{}
}

func openDevice(path string) (device, error) { return v4l2.Open(path) }

func (o Options) cameraSource(name string) (Source, error) { return o.deviceSource(name, openDevice) }

func (o Options) deviceSource(name string, open func(path string) (device, error)) (Source, error) {
	c := &camera{options: o, name: name, openNode: open, turn: make(chan struct{}, 1)}
	c.want = v4l2.Mode{Format: o.cameraFormat(), Width: o.Width, Height: o.Height, FPS: o.FPS}
	if len(c.want.Format) < 3 || len(c.want.Format) > 4 {
		return Source{}, fmt.Errorf("a camera's format is a four-letter code such as MJPG, YUYV or GREY, not %q", o.Format)
	}
	if c.link = o.newWorkerLink(name); c.link.missing != nil && (!slices.Contains(cameraFormats, c.want.Format) || runtime.GOOS != "linux") {
		return Source{}, c.link.missing
	}
	c.exposure.Store(&exposure{o.Exposure, o.Gain})
	return Source{Live: true, restarts: true, open: c.open, release: c.link.stop, exposure: &c.exposure}, nil
}

func (o Options) cameraFormat() string {
	format := strings.ToUpper(strings.TrimSpace(o.Format))
	switch {
	case format == "" && o.Split == interleaved:
		return "YUYV"
	case format == "" || format == "MJPEG":
		return "MJPG"
	case len(format) > 4 && isRawFormat(format):
		same := func(code string) bool { return packingName(code) == packingName(format) }
		if i := slices.IndexFunc(cameraFormats, same); i >= 0 {
			return cameraFormats[i]
		}
	}
	return format
}

// errOpenCVFormat is the error for a camera whose formats only OpenCV can convert, such as Bayer.
var errOpenCVFormat = errors.New("its format needs OpenCV")

func (c *camera) open(ctx context.Context, newest bool) (grabber, error) {
	path, err := resolveDevice(c.name)
	if err != nil {
		return nil, err
	}
	reading, stop := context.WithCancel(ctx)
	packets, err := c.startInTime(reading, path)
	if err != nil {
		stop()
		if !errors.Is(err, errOpenCVFormat) && !errors.Is(err, errors.ErrUnsupported) {
			return nil, err
		}
		return c.openInWorker(ctx, path)
	}
	compressed := packets.layout.bytes == 0
	g := &packetGrabber{packets: newMailbox(reading, stop, packets, newest), summed: true}
	if compressed {
		g.jpeg = c.options.newJPEGDecoder()
	}
	return g, nil
}

func (c *camera) openInWorker(ctx context.Context, path string) (grabber, error) {
	source := worker.Source{Kind: worker.Device, Name: path, Live: true, Width: c.want.Width, Height: c.want.Height, FPS: c.want.FPS, Format: c.want.Format}
	g, err := c.options.openInWorker(ctx, c.link, source)
	if err != nil {
		return nil, err
	}
	if d, err := c.openNode(path); err == nil { // it fails on systems without V4L2
		g = &exposedGrabber{g, controls{device: d}, &c.exposure}
	}
	return g, nil
}

// startInTime gives up on a driver that has not answered when ctx ends.
func (c *camera) startInTime(ctx context.Context, path string) (*cameraPackets, error) {
	select {
	case c.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	p, started := &cameraPackets{ctx: ctx, camera: c}, make(chan error)
	go func() {
		err := p.start(path)
		if err != nil {
			p.close()
		}
		select {
		case started <- err:
		case <-ctx.Done():
			if err == nil {
				p.close()
			}
		}
	}()
	select {
	case err := <-started:
		return p, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// cameraPackets is one opening of a camera.
type cameraPackets struct {
	controls
	ctx    context.Context //nolint:containedctx // it lasts as long as the connection
	camera *camera
	layout layout
	format string // and the rate, as obtained
}

func (p *cameraPackets) start(path string) error {
	c := p.camera
	device, err := c.openNode(path)
	if err != nil {
		return err
	}
	p.device = device
	want := c.want
	if want.Format, err = chooseFormat(device, want); err != nil {
		return err
	}
	got, err := device.Set(want)
	switch {
	case err != nil:
		return startError(err)
	case want.Width > 0 && (got.Width != want.Width || got.Height != want.Height):
		// Stereo cameras fall back to one eye, which would be split without complaint.
		return fmt.Errorf("the camera gives %dx%d when asked for %dx%d; in %s it has %s", got.Width, got.Height, want.Width, want.Height, got.Format, sizesOf(device, got.Format))
	}
	if err := p.describe(got); err != nil {
		return err
	}
	return startError(device.Start())
}

func (p *cameraPackets) describe(got v4l2.Layout) (err error) {
	o := p.camera.options
	if err := worker.CheckSize(got.Width, got.Height); err != nil {
		return err
	}
	if p.format = got.Format; got.Format != p.camera.want.Format {
		p.format += " (" + p.camera.want.Format + " is not offered)"
	}
	if got.FPS > 0 {
		p.format += fmt.Sprintf(" %.4g fps", got.FPS)
	}
	if got.Format == "MJPG" || got.Format == "JPEG" {
		return nil
	}
	if p.layout, err = newLayout(got.Format, got.Width, got.Height, got.Stride); err != nil {
		return err
	}
	p.layout.limited = p.layout.yuv && !o.fullRange(got.FullRange)
	p.layout.stretched = p.layout.limited
	p.layout, err = p.layout.splitBy(o.Split)
	return err
}

// chooseFormat returns the wanted format, or if the camera lacks it, one that has the wanted size.
func chooseFormat(d device, want v4l2.Mode) (string, error) {
	offered := d.Formats()
	readable := slices.DeleteFunc(slices.Clone(cameraFormats), func(format string) bool { return !slices.Contains(offered, format) })
	switch {
	case slices.Contains(readable, want.Format):
		return want.Format, nil
	case len(readable) > 0 && !slices.Contains(offered, want.Format):
		modes := d.Modes()
		hasSize := func(format string) bool {
			return slices.ContainsFunc(modes, func(m v4l2.Mode) bool { return m.Format == format && m.Width == want.Width && m.Height == want.Height })
		}
		return readable[max(slices.IndexFunc(readable, hasSize), 0)], nil
	case d.MultiPlanar():
		return "", fmt.Errorf("of the formats of a multi-planar camera Saddle reads NV12, UYVY, YUYV and GREY, and this node has %s. "+
			`On a Rockchip board, name the node that /sys/class/video4linux/*/name calls "rkisp_mainpath", not the sensor's own "stream_cif" node; `+
			`or use the source "v4l2src device=NODE ! video/x-raw"`, cmp.Or(strings.Join(offered, ", "), "none"))
	}
	return "", errOpenCVFormat
}

func sizesOf(d device, format string) string {
	var sizes []string
	for _, m := range d.Modes() {
		if m.Format == format {
			sizes = append(sizes, fmt.Sprintf("%dx%d", m.Width, m.Height))
		}
	}
	return strings.Join(slices.Compact(sizes), ", ")
}

func startError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.EBUSY):
		return errors.New("another program is using the camera")
	case errors.Is(err, syscall.ENOSPC):
		return errors.New("USB bandwidth is short; use MJPG, a smaller size or a lower rate, or put each camera on its own USB controller")
	}
	return fmt.Errorf("the camera does not start: %w; a Raspberry Pi ribbon camera needs an exec:rpicam-vid or libcamerasrc source", err)
}

func (p *cameraPackets) read(dst *packet) error {
	p.expose(*p.camera.exposure.Load())
	frame, err := p.device.Read(p.ctx, dst.data)
	switch {
	case err != nil:
		return errors.New("the camera stopped sending; it may have been unplugged")
	case frame.Damaged || len(frame.Data) < p.layout.size():
		return errDamaged
	}
	*dst = packet{arrival: arrival{time: frame.Time, mode: p.format + p.lacks}, data: frame.Data, layout: p.layout, exact: !frame.Time.IsZero()}
	return nil
}

func (p *cameraPackets) close() {
	p.release()
	<-p.camera.turn
}

// Mode is one way in which a camera can send pictures.
type Mode struct {
	Format        string // a four-letter code, as Options.Format takes it
	Width, Height int
	FPS           float64 // 0 if the driver does not say
}

// ErrNotACamera is the error of Modes for every other kind of source.
var ErrNotACamera = errors.New("only a V4L2 camera has a list of modes")

// Modes lists the modes of a camera, given by its number or path, in the formats that Saddle reads
// itself. It disturbs no program that is reading the camera.
func Modes(source string) (modes []Mode, err error) {
	source = strings.TrimSpace(source)
	if !isCamera(source) || runtime.GOOS != "linux" {
		return nil, ErrNotACamera
	}
	path, err := resolveDevice(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	d, err := openDevice(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	for _, m := range d.Modes() {
		if slices.Contains(cameraFormats, m.Format) {
			modes = append(modes, Mode(m))
		}
	}
	return modes, d.Close()
}
