package config

import (
	"errors"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"
)

// MAVLink says where the autopilot is and how the camera is mounted. An empty Address sends nothing.
type MAVLink struct {
	Address   string  `yaml:"address"` // udp://HOST:PORT, or the path of a serial port
	Baud      int     `yaml:"baud"`
	System    int     `yaml:"system"`
	Component int     `yaml:"component"`
	Rate      float64 `yaml:"rate"` // the most distance messages in a second
	// The camera faces Yaw degrees clockwise from the vehicle's nose. Pitch, Above and Below have no
	// effect, as [Obstacles] holds them for every output.
	Yaw         float64 `yaml:"yaw"`
	Pitch       float64 `yaml:"-"`
	Above       float64 `yaml:"-"`
	Below       float64 `yaml:"-"`
	MaxDistance float64 `yaml:"max_distance"` // metres beyond which nothing is an obstacle
}

// defaultMAVLink suits a camera that looks ahead from vehicle 1.
func defaultMAVLink() MAVLink {
	const obstacleAvoidance = 196
	return MAVLink{Baud: 115200, System: 1, Component: obstacleAvoidance, Rate: 15, Above: 0.5, Below: 0.3, MaxDistance: 20}
}

// Check reports a mistake in the options.
func (o MAVLink) Check() error {
	const packetBits = 179 * 10 // with start and stop bits
	serial := strings.HasPrefix(o.Address, "/")
	switch needed := math.Ceil((o.Rate + 1) * packetBits); {
	case o.Address != "" && !serial && !isUDP(o.Address):
		return fmt.Errorf("address is %q; give udp://HOST:PORT, or a serial port such as /dev/serial0", o.Address)
	case min(o.System, o.Component) < 1 || max(o.System, o.Component) > 255:
		return fmt.Errorf("system is %d and component %d; each must be 1 to 255", o.System, o.Component)
	case !(o.Rate >= 3 && o.Rate <= 100):
		return fmt.Errorf("rate is %g; choose 3 to 100 messages a second, as autopilots give up after half a second", o.Rate)
	case serial && float64(o.Baud) < needed:
		return fmt.Errorf("a rate of %g needs %.0f baud, but baud is %d; raise baud or lower the rate", o.Rate, needed, o.Baud)
	case !(math.Abs(o.Yaw) <= 360):
		return fmt.Errorf("yaw is %g; give degrees between -360 and 360", o.Yaw)
	case !(math.Abs(o.Pitch) < 90):
		return fmt.Errorf("pitch is %g; give degrees between -90 and 90", o.Pitch)
	case !(o.Above+o.Below > 0):
		return errors.New("above and below leave no height to scan; their sum must be positive")
	case !(o.MaxDistance >= 0.1 && o.MaxDistance <= 650):
		return fmt.Errorf("max_distance is %g; choose 0.1 to 650 metres", o.MaxDistance)
	}
	return nil
}

func isUDP(address string) bool {
	address, ok := strings.CutPrefix(strings.ToLower(address), "udp://")
	host, port, _ := net.SplitHostPort(address)
	number, err := strconv.ParseUint(port, 10, 16)
	return ok && host != "" && err == nil && number != 0
}
