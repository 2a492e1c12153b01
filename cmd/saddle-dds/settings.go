//go:build dds

package main

import (
	"os"
	"strings"
)

const (
	// Without multicast each ROS process takes a numbered pair of ports, and Cyclone would try only
	// ten, fewer than Nav2 takes. 62 is the last number that has ports in every domain.
	manyProcesses = `<Discovery><MaxAutoParticipantIndex>62</MaxAutoParticipantIndex></Discovery>`
	// Since Iron, processes that keep to their machine find each other by those ports alone.
	loopbackOnly = `<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>` +
		`<Discovery><ParticipantIndex>auto</ParticipantIndex><Peers><Peer address="127.0.0.1"/></Peers></Discovery>`
)

// cycloneSettings lists pieces of Cyclone's configuration, of which the later win.
func cycloneSettings() string {
	pieces := []string{manyProcesses}
	if keepsToMachine() {
		pieces = append(pieces, loopbackOnly)
	}
	return strings.Join(append(pieces, os.Getenv("CYCLONEDDS_URI")), ",")
}

// keepsToMachine takes a misspelt range for LOCALHOST, as ROS does.
func keepsToMachine() bool {
	switch os.Getenv("ROS_AUTOMATIC_DISCOVERY_RANGE") {
	case "", "SUBNET", "SYSTEM_DEFAULT":
		return os.Getenv("ROS_LOCALHOST_ONLY") == "1"
	}
	return true
}
