package doctor

import (
	"os"
	"path/filepath"
	"strings"
)

// releasedLines warns of a Raspberry Pi kernel that keeps driving an output after its user has died.
func (d *Doctor) releasedLines() {
	const subject = "gpio"
	// The module is pinctrl_bcm2835, or pinctrl_rp1 on a Pi 5.
	paths, _ := filepath.Glob(filepath.Join(d.Root, "sys/module/pinctrl_*/parameters/persist_gpio_outputs"))
	for _, path := range paths {
		if value, _ := os.ReadFile(path); strings.HasPrefix(string(value), "Y") {
			d.say(note, subject, "outputs keep their level when the daemon dies, so the obstacle line could stay at clear; "+
				"add dtparam=strict_gpiod to config.txt, or use gpio.clear_pulse")
			return
		}
	}
	if len(paths) > 0 {
		d.say(ok, subject, "outputs become inputs when the daemon dies (strict_gpiod); a resistor must pull the obstacle line to active")
	}
}

// bluetoothPort warns where ttyAMA0 is not the port on the header, as on a Pi 3 and 4.
func (d *Doctor) bluetoothPort() {
	if target, _ := os.Readlink(filepath.Join(d.Root, "dev/serial1")); filepath.Base(target) == "ttyAMA0" {
		d.say(note, "serial", "/dev/ttyAMA0 belongs to Bluetooth on this board; the header's pins are /dev/serial0")
	}
}
