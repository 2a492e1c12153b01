//go:build linux

package ros_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/dds"
	"github.com/saddle-vision/saddle/internal/testkit/netns"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

func TestDDSHonoursTheEnvironment(t *testing.T) {
	t.Setenv("ROS_DOMAIN_ID", "101")
	t.Setenv("ROS_LOCALHOST_ONLY", "1")
	r := openDDS(t, config.DDS{}, options)
	s := peertest.Subscribe(t, peertest.Subscription{Library: "fastdds", Domain: 101, Bytes: stampBytes, Topics: ddsTopics("scan")})
	writeUntil(t, r, sampleMap(), "a scan in domain 101", hears(s, scanTopic, time.Time{}))

	t.Setenv("ROS_LOCALHOST_ONLY", "")
	t.Setenv("CYCLONEDDS_URI", `<General><Interfaces><NetworkInterface name="nosuch0"/></Interfaces></General>`)
	writeUntil(t, openDDS(t, config.DDS{}, options), sampleMap(), "an error", says("status 1: nosuch0"))

	t.Setenv("ROS_DOMAIN_ID", "233")
	if _, err := dds.Open(config.DDS{}, options, unhealthy); !says("ROS_DOMAIN_ID")(err) {
		t.Errorf("a domain out of range gave %v", err)
	}
	if domain, err := (config.DDS{Domain: 5}).DomainID(); domain != 5 || err != nil {
		t.Errorf("the setting gave way to the environment: %d, %v", domain, err)
	}
}

func TestDDSOnLoopbackFindsAProcessAmongManyWithoutMulticast(t *testing.T) {
	const thirtieth = `<General><AllowMulticast>false</AllowMulticast></General><Discovery><ParticipantIndex>29</ParticipantIndex></Discovery>`
	t.Setenv("ROS_DOMAIN_ID", "232")
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	s := peertest.Subscribe(t, peertest.Subscription{Library: "cyclone", Domain: 232, Settings: thirtieth, Bytes: stampBytes, Topics: ddsTopics("scan")})
	s.Await("the subscriber to start", func(seen peertest.Seen) bool { return len(seen.Participants) > 0 })
	writeUntil(t, openDDS(t, config.DDS{}, options), sampleMap(), "a scan", hears(s, scanTopic, time.Time{}))
}

// run changes the tests' own network.
func run(t *testing.T, command string) {
	t.Helper()
	netns.Require(t)
	if output, err := exec.Command("sh", "-c", command).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", command, err, output)
	}
}

func TestDDSWarnsOfALinkTooSlowForATopic(t *testing.T) {
	r, m := openDDS(t, config.DDS{}, options), vgaMap()
	s := r.subscribe(peertest.Subscription{Library: "cyclone", Bytes: stampBytes, Topics: ddsTopics("depth/image", "scan")})
	writeUntil(t, r, sampleMap(), "a scan", hears(s, scanTopic, time.Time{}))
	var status sink.Status
	if r.Report(&status); len(status.Warnings) > 0 {
		t.Errorf("with no cause: %q", status.Warnings)
	}
	run(t, "tc qdisc add dev lo root tbf rate 40mbit burst 64k latency 1s")
	defer run(t, "tc qdisc del dev lo root")
	writeUntil(t, r, m, "a warning", func(err error) bool {
		r.Report(&status)
		return err == nil && strings.Contains(fmt.Sprint(status.Warnings), "cannot send /front/depth/image")
	})
	writeUntil(t, r, m, "a scan beside the pictures", hears(s, scanTopic, time.Now()))
}

func TestDDSJoinsANetworkThatComesUpLater(t *testing.T) {
	r := openDDS(t, config.DDS{}, options)
	watcher := r.subscribe(peertest.Subscription{Library: "cyclone"})
	var first string
	watcher.Await("the node", func(seen peertest.Seen) bool {
		first = seen.Writers["rt/diagnostics"].GUID
		return first != ""
	})
	run(t, "ip address add 127.0.0.9/32 dev lo")
	defer run(t, "ip address del 127.0.0.9/32 dev lo")
	watcher.Await("the node to join anew", func(seen peertest.Seen) bool { return seen.Writers["rt/diagnostics"].GUID != first })
}
