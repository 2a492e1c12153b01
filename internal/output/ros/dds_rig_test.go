//go:build linux

package ros_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/dds"
	"github.com/saddle-vision/saddle/internal/testkit/netns"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

func TestMain(m *testing.M) {
	netns.Enter()
	for _, name := range []string{"ROS_DOMAIN_ID", "CYCLONEDDS_URI", "ROS_LOCALHOST_ONLY", "ROS_AUTOMATIC_DISCOVERY_RANGE"} {
		_ = os.Unsetenv(name)
	}
	m.Run()
}

const (
	graphTopic = "ros_discovery_info"
	graphType  = "rmw_dds_common/ParticipantEntitiesInfo"
	scanTopic  = "rt/front/scan"
	depthTopic = "rt/front/depth/image"
	stampBytes = 12 // of a message in CDR, up to the end of its header's stamp
)

// ddsTopics gives the DDS names and types of topics such as "scan" and "/tf_static".
func ddsTopics(names ...string) map[string]string {
	topics := map[string]string{}
	for _, name := range names {
		kind := map[string]string{
			"tf": "tf2_msgs/TFMessage", "tf_static": "tf2_msgs/TFMessage", "diagnostics": "diagnostic_msgs/DiagnosticArray",
			"camera_info": "sensor_msgs/CameraInfo", "points": "sensor_msgs/PointCloud2", "scan": "sensor_msgs/LaserScan",
			"disparity_image": "stereo_msgs/DisparityImage",
		}[filepath.Base(name)]
		if kind == "" {
			kind = "sensor_msgs/Image"
		}
		if name == "tf" {
			name = "/tf"
		} else if name[0] != '/' {
			name = "/front/" + name
		}
		topics["rt"+name] = kind
	}
	return topics
}

// lastDomain keeps each test clear of the participants that earlier ones killed.
var lastDomain atomic.Int32

func newDomain() int { return 1 + int(lastDomain.Add(1))%100 }

func unhealthy() sink.Status { return sink.Status{Problem: "camera absent", Frames: 7} }

// ddsRig is a publisher in a domain of its own.
type ddsRig struct {
	*dds.Publisher
	t       testing.TB
	pidFile string
}

func openDDS(t testing.TB, o config.DDS, messages config.ROSMessages) *ddsRig {
	t.Helper()
	r := &ddsRig{t: t, pidFile: filepath.Join(t.TempDir(), "pid")}
	useWorker(t, fmt.Sprintf("echo $$ >'%s'; exec '%s' \"$@\"", r.pidFile, peertest.DDSWorker(t)))
	if os.Getenv("ROS_DOMAIN_ID") == "" {
		o.Domain = newDomain()
	}
	var err error
	if r.Publisher, err = dds.Open(o, messages, unhealthy); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func useWorker(t testing.TB, script string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "worker")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SADDLE_DDS", path)
}

func (r *ddsRig) fed() *ddsRig {
	feed(r.t.(*testing.T), func(context.Context) sink.Sink { return r })
	return r
}

func (r *ddsRig) workerPID() int {
	text, _ := os.ReadFile(r.pidFile)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		r.t.Fatal(err)
	}
	return pid
}

func (r *ddsRig) subscribe(o peertest.Subscription) *peertest.Subscriber {
	o.Domain = r.Domain()
	return peertest.Subscribe(r.t, o)
}

// writeUntil writes a map again and again, stamped with the time, until Write's result suits.
func writeUntil(t testing.TB, s sink.Sink, m *sink.Map, what string, suits func(error) bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		m.Captured = time.Now()
		if err := s.Write(t.Context(), m); suits(err) {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s; the last result was %v", what, err)
		}
	}
}

func says(text string) func(error) bool {
	return func(err error) bool { return err != nil && strings.Contains(err.Error(), text) }
}

func hears(s *peertest.Subscriber, topic string, since time.Time) func(error) bool {
	return func(err error) bool {
		return err == nil && slices.ContainsFunc(s.Messages(topic, 0), func(m peertest.Message) bool { return stamp(m).After(since) })
	}
}

func stamp(m peertest.Message) time.Time {
	return time.Unix(int64(binary.LittleEndian.Uint32(m.CDR[4:])), int64(binary.LittleEndian.Uint32(m.CDR[8:])))
}
