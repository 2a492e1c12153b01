package gpio

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/gpioioctl"
)

var chipAndOffset = regexp.MustCompile(`^(?:/dev/)?(gpiochip\d+):(\d{1,5})$`)

// find returns the line of a name, such as GPIO17, or of a chip and an offset, such as gpiochip3:12.
func find(name string) (gpio.PinIO, error) {
	if line := gpioreg.ByName(name); line != nil {
		return line, nil
	}
	if _, err := host.Init(); err != nil {
		return nil, fmt.Errorf("cannot load the GPIO drivers: %w", err)
	}
	if parts := chipAndOffset.FindStringSubmatch(name); parts != nil {
		offset, _ := strconv.Atoi(parts[2])
		return findOnChip(parts[1], offset)
	}
	if line := gpioreg.ByName(name); line != nil {
		return line, nil
	}
	return nil, fmt.Errorf("no GPIO line is named %q among the %d found; give a name that gpioinfo lists, or a chip and an offset "+
		"as in gpiochip0:17, and check access to /dev/gpiochip*", name, len(gpioreg.All()))
}

func findOnChip(name string, offset int) (gpio.PinIO, error) {
	// On a Raspberry Pi 5, gpiochip4 is a link to gpiochip0.
	if target, err := filepath.EvalSymlinks("/dev/" + name); err == nil {
		name = filepath.Base(target)
	}
	for _, chip := range gpioioctl.Chips {
		if chip.Name() != name {
			continue
		}
		if offset >= chip.LineCount() {
			return nil, fmt.Errorf("%s has the lines 0 to %d, and no line %d", name, chip.LineCount()-1, offset)
		}
		return chip.ByNumber(offset), nil
	}
	return nil, fmt.Errorf("cannot open /dev/%s; gpiodetect lists the chips, and the user needs access to them", name)
}

// claim prepares a line for use. An empty name gives nil.
func claim(name string, prepare func(gpio.PinIO) error) (gpio.PinIO, error) {
	if name == "" {
		return nil, nil
	}
	line, err := find(name)
	if err != nil {
		return nil, err
	}
	if err := prepare(line); err != nil {
		return nil, fmt.Errorf("cannot use GPIO line %s: %w", name, err)
	}
	return line, nil
}

func claimOutput(name string, high bool) (gpio.PinIO, error) {
	return claim(name, func(line gpio.PinIO) error { return set(line, high) })
}

func set(line gpio.PinIO, high bool) error {
	if line == nil {
		return nil
	}
	return line.Out(gpio.Level(high))
}
