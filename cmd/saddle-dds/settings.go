//go:build dds

package main

import (
	"os"
	"strings"
)

const loopbackOnly = `<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>`

// cycloneSettings lists pieces of Cyclone's configuration, of which the later win.
func cycloneSettings() string {
	var pieces []string
	if os.Getenv("ROS_LOCALHOST_ONLY") == "1" || os.Getenv("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST" {
		pieces = append(pieces, loopbackOnly)
	}
	return strings.Join(append(pieces, os.Getenv("CYCLONEDDS_URI")), ",")
}
