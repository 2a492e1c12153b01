package v4l2

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// exposureUnit is that of V4L2_CID_EXPOSURE_ABSOLUTE.
const exposureUnit = 100 * time.Microsecond

// SetExposure fixes the exposure as near to a time as the camera can. Zero makes it automatic.
func (d *Device) SetExposure(exposure time.Duration) error {
	c, ok := d.query(cidExposureAbsolute)
	if !ok {
		return errors.New("it has no exposure control")
	}
	if exposure == 0 {
		// USB cameras, having no iris, call their automatic exposure "aperture priority".
		if d.set(cidExposureAuto, exposureAperturePriority) == nil || d.set(cidExposureAuto, exposureAuto) == nil {
			return nil
		}
		return d.setNear(c, float64(c.defaultValue))
	}
	_ = d.set(cidExposureAuto, exposureManual) // a camera without this control is always manual
	return d.setNear(c, float64(exposure)/float64(exposureUnit))
}

// SetGain sets the gain to a percentage of the camera's range. Zero gives the camera's default.
func (d *Device) SetGain(percent float64) error {
	c, ok := d.query(cidGain)
	if !ok {
		if c, ok = d.query(cidAnalogueGain); !ok {
			return errors.New("it has no gain control")
		}
	}
	_ = d.set(cidAutogain, 0) // few cameras have this control
	if percent > 0 {
		return d.setNear(c, float64(c.minimum)+percent/100*(float64(c.maximum)-float64(c.minimum)))
	}
	err := d.setNear(c, float64(c.defaultValue))
	_ = d.set(cidAutogain, 1)
	return err
}

func (d *Device) query(id uint32) (queryctrl, bool) {
	c := queryctrl{id: id}
	err := call(d, vidiocQueryctrl, &c)
	return c, err == nil && c.flags&ctrlFlagDisabled == 0
}

func (d *Device) set(id uint32, value int32) error { return call(d, vidiocSCtrl, &control{id, value}) }

// setNear leaves it to the driver to round to the control's step.
func (d *Device) setNear(c queryctrl, value float64) error {
	if err := d.set(c.id, int32(min(max(math.Round(value), float64(c.minimum)), float64(c.maximum)))); err != nil {
		return fmt.Errorf("it refuses the exposure or gain: %w", err)
	}
	return nil
}
