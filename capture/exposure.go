package capture

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

const longestExposure = 10 * time.Second

var errNotAdjustable = errors.New("exposure and gain can be set only on a V4L2 camera; give rpicam-vid --shutter and --gain, " +
	"or set them in the pipeline or on the network camera")

// exposure is what is asked of a camera. Each zero leaves that part to the camera.
type exposure struct {
	time time.Duration
	gain float64 // percent
}

func (e exposure) check() error {
	switch {
	case e.time < 0 || e.time > longestExposure:
		return fmt.Errorf("exposure %v is out of range; give up to %v, or 0s for the camera's own", e.time, longestExposure)
	case !(e.gain >= 0 && e.gain <= 100):
		return fmt.Errorf("gain %g is out of range; give a percentage of the camera's range, or 0 for its own", e.gain)
	}
	return nil
}

// Adjust changes Options.Exposure and Options.Gain without reopening the camera. It does not wait: if
// the camera lacks a control, the Mode in the status says so. Any goroutine may call it.
func (s *Stream) Adjust(exposureTime time.Duration, gain float64) error {
	wanted := exposure{exposureTime, gain}
	if err := wanted.check(); err != nil {
		return err
	}
	for _, f := range s.feeds {
		if f.source.exposure != nil {
			f.source.exposure.Store(&wanted)
		} else if wanted != (exposure{}) {
			return errNotAdjustable
		}
	}
	return nil
}

// controls holds an open camera at the wanted exposure.
type controls struct {
	device  device
	applied exposure
	lacks   string // what could not be applied, for the end of the mode
}

// expose sets what has changed. So it never touches a control that is left to the camera, which may
// have been set by other means.
func (c *controls) expose(wanted exposure) {
	if wanted == c.applied {
		return
	}
	c.lacks = ""
	note := func(err error, set bool) {
		if err != nil && set {
			c.lacks += " (" + err.Error() + ")"
		}
	}
	if wanted.time != 0 || c.applied.time != 0 {
		note(c.device.SetExposure(wanted.time), wanted.time != 0)
	}
	if wanted.gain != 0 || c.applied.gain != 0 {
		note(c.device.SetGain(wanted.gain), wanted.gain != 0)
	}
	c.applied = wanted
}

// release undoes the settings, which a camera would keep for the next program, and closes the device.
func (c *controls) release() {
	if c.device != nil {
		c.expose(exposure{})
		_ = c.device.Close()
	}
}

// exposedGrabber sets the exposure of a camera that the worker reads. Controls belong to the camera,
// so any opening of its node reaches them.
type exposedGrabber struct {
	grabber
	controls
	wanted *atomic.Pointer[exposure]
}

func (g *exposedGrabber) grab() (arrival, error) {
	a, err := g.grabber.grab()
	if err == nil { // until then, the camera may be another program's
		g.expose(*g.wanted.Load())
		a.mode += g.lacks
	}
	return a, err
}

func (g *exposedGrabber) close() {
	g.release()
	g.grabber.close()
}
