//go:build linux

package ros_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/dds"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

// jazzyHashes are those that ROS 2 Jazzy's own generator gives.
var jazzyHashes = map[string]string{
	"sensor_msgs/Image":               "d31d41a9a4c4bc8eae9be757b0beed306564f7526c88ea6a4588fb9582527d47",
	"sensor_msgs/CameraInfo":          "b3dfd68ff46c9d56c80fd3bd4ed22c7a4ddce8c8348f2f59c299e73118e7e275",
	"sensor_msgs/PointCloud2":         "9198cabf7da3796ae6fe19c4cb3bdd3525492988c70522628af5daa124bae2b5",
	"sensor_msgs/LaserScan":           "64c191398013af96509d518dac71d5164f9382553fce5c1f8cca5be7924bd828",
	"stereo_msgs/DisparityImage":      "1ec1ff6b5bace919e4544a37f2d96ead9f81783701b7b7a4d97a09325ecf2711",
	"tf2_msgs/TFMessage":              "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087",
	"diagnostic_msgs/DiagnosticArray": "5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e",
	graphType:                         "91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e",
}

// decodeFirst waits for a message on each topic, and prints it as the other independent readers do.
func decodeFirst(t *testing.T, s *peertest.Subscriber, topics map[string]string) []byte {
	t.Helper()
	var lines []byte
	for topic, kind := range topics {
		lines = fmt.Appendf(lines, "%s %s %x\n", strings.TrimPrefix(topic, "rt"), kind, s.Messages(topic, 1)[0].CDR)
	}
	s.Leave()
	return peertest.Run(t, lines, "cdr.js")
}

func TestDDSSubscribersReadEveryTopicLateAndAgain(t *testing.T) {
	r, topics := openDDS(t, config.DDS{Topics: everyTopic}, options).fed(), ddsTopics(everyTopic...)
	for _, reliable := range []bool{true, false} {
		for _, library := range peertest.Libraries {
			// One map's topics are twice the usual socket, so a busy machine would lose the last of them each time.
			s := r.subscribe(peertest.Subscription{Library: library, Reliable: reliable, Topics: topics, Socket: 4 << 20})
			checkSample(t, decodeFirst(t, s, topics), "NaN")
			writers := s.Leave().Writers
			for topic, kind := range topics {
				if got := writers[topic].UserData; got != "typehash=RIHS01_"+jazzyHashes[kind]+";" {
					t.Errorf("%s found %q on %s", library, got, topic)
				}
			}
			if _, both := writers["rt/tf_static"]; both {
				t.Error("the optical frame is on both /tf and /tf_static")
			}
		}
	}
}

func TestDDSLatchesTheMountAndSendsDiagnosticsWithoutMaps(t *testing.T) {
	r, topics := openDDS(t, config.DDS{}, options), ddsTopics("/tf_static", "/diagnostics")
	first := r.subscribe(peertest.Subscription{Library: "cyclone", Reliable: true, Topics: ddsTopics("scan")})
	writeUntil(t, r, sampleMap(), "a scan", hears(first, scanTopic, time.Time{}))
	for _, library := range peertest.Libraries {
		s := r.subscribe(peertest.Subscription{Library: library, Reliable: true, Topics: topics})
		got := fmt.Sprint(parse(t, decodeFirst(t, s, topics)))
		for _, want := range []string{
			"child_frame_id:front_optical_frame header:map[frame_id:front_link", "rotation:map[w:0.5 x:-0.5 y:0.5 z:-0.5]",
			"hardware_id:front level:2 message:camera absent name:front: maps", "key:frames value:7",
		} {
			if !strings.Contains(got, want) {
				t.Errorf("%s: %q is not in %s", library, want, got)
			}
		}
		for topic, kind := range topics {
			if got := s.Leave().Writers[topic].UserData; !strings.Contains(got, jazzyHashes[kind]) {
				t.Errorf("%s found %q on %s", library, got, topic)
			}
		}
	}
}

// graphEntry spells out what ros_discovery_info must say of the writers that a subscriber has found.
func graphEntry(seen peertest.Seen, gidBytes int) []byte {
	var writers []string
	for topic, w := range seen.Writers {
		if strings.HasPrefix(topic, "rt/") {
			writers = append(writers, w.GUID)
		}
	}
	slices.Sort(writers)
	gid := func(guid string) []byte {
		data, _ := hex.DecodeString(guid + strings.Repeat("00", gidBytes-len(guid)/2))
		return data
	}
	var entry []byte
	for guid, data := range seen.Participants {
		if data == "enclave=/;" && len(writers) > 0 && guid[:24] == writers[0][:24] {
			entry = []byte(littleEndian([]byte{0, 1, 0, 0}, gid(guid), uint32(1),
				uint32(8), []byte("/robot1\x00"), uint32(4), []byte("eye\x00"), uint32(0), uint32(len(writers))))
		}
	}
	for _, guid := range writers {
		entry = append(entry, gid(guid)...)
	}
	return entry
}

func TestDDSNodeIsInTheGraphOfEachReleaseUntilItCloses(t *testing.T) {
	named := options
	named.Name = "robot1/eye"
	r := openDDS(t, config.DDS{Topics: []string{"scan", "depth/image"}}, named).fed()
	var last *peertest.Subscriber
	for _, c := range []struct{ library, ros string }{{"fastdds", "jazzy"}, {"cyclone", "humble"}, {"cyclone", "none"}, {"fastdds", "humble"}, {"cyclone", "jazzy"}} {
		if last != nil {
			last.Leave()
		}
		kind, gidBytes := graphType, 16
		if c.ros == "humble" {
			kind, gidBytes = strings.Replace(kind, "/", "_humble/", 1), 24
		}
		last = r.subscribe(peertest.Subscription{Library: c.library, ROS: c.ros, Topics: map[string]string{graphTopic: kind}})
		last.Await(fmt.Sprint("the node's entry for ", c), func(seen peertest.Seen) bool {
			entries := seen.Messages[graphTopic]
			_, complete := seen.Writers["rt/robot1/eye/scan"]
			return complete && len(entries) > 0 && bytes.Equal(entries[len(entries)-1].CDR, graphEntry(seen, gidBytes)) &&
				seen.Writers[graphTopic].UserData == "typehash=RIHS01_"+jazzyHashes[graphType]+";"
		})
	}
	pid := r.workerPID()
	_ = r.Close()
	last.Await("the node to leave", func(seen peertest.Seen) bool { return len(seen.Participants) == 1 })
	if syscall.Kill(pid, 0) == nil {
		t.Error("the worker outlived Close")
	}
}

func TestDDSEncodesOnlyFreshMapsAndOnlyForSubscribers(t *testing.T) {
	r, m := openDDS(t, config.DDS{}, options), sampleMap()
	s := r.subscribe(peertest.Subscription{Library: "fastdds", Reliable: true, Bytes: stampBytes, Topics: ddsTopics("scan")})
	m.V = make([]float32, len(m.U)+1) // encoding the flow would overrun its picture, and panic
	writeUntil(t, r, m, "a scan", hears(s, scanTopic, time.Time{}))
	stale := sampleMap()
	stale.Expires = time.Now()
	if err := r.Write(t.Context(), stale); err != nil {
		t.Fatal(err)
	}
	writeUntil(t, r, m, "a later scan", hears(s, scanTopic, time.Now()))
	if slices.ContainsFunc(s.Messages(scanTopic, 0), func(m peertest.Message) bool { return stamp(m).Equal(stale.Captured) }) {
		t.Error("a stale map was published")
	}
}

func TestDDSSubscribersThatStallOrDieHoldNothingUp(t *testing.T) {
	const missed = 200 // maps; 8 MB of depth, beyond every socket buffer and Cyclone's own limits
	r, m := openDDS(t, config.DDS{}, options), sampleMap()
	subscribe := func(library string) *peertest.Subscriber {
		s := r.subscribe(peertest.Subscription{Library: library, Reliable: true, Bytes: stampBytes, Topics: ddsTopics("depth/image")})
		writeUntil(t, r, m, library+" to get depth", hears(s, depthTopic, time.Time{}))
		return s
	}
	dead, stalled := subscribe("fastdds"), []*peertest.Subscriber{subscribe("fastdds"), subscribe("cyclone")}
	_ = dead.Kill()
	for _, s := range stalled {
		_ = s.Signal(syscall.SIGSTOP)
	}
	var stamps []time.Time
	for range missed {
		m.Captured = time.Now()
		if stamps = append(stamps, m.Captured); r.Write(t.Context(), m) != nil {
			t.Fatal("the worker was held up")
		}
	}
	before := time.Now()
	if first := subscribe("cyclone").Messages(depthTopic, 1)[0]; stamp(first).Before(before) {
		t.Error("a late subscriber got a map from before its start")
	}
	for _, s := range stalled {
		_ = s.Signal(syscall.SIGCONT)
		writeUntil(t, r, m, "a new map after the stall", hears(s, depthTopic, time.Now()))
		// The first maps of the stall wait in the subscriber's own socket. The later must never come.
		for _, message := range s.Messages(depthTopic, 0) {
			if at := stamp(message); at.After(stamps[missed/2]) && at.Before(stamps[missed-1]) {
				t.Fatal("a stalled subscriber was sent a backlog")
			}
		}
	}
}

func TestDDSWorkerIsReplaced(t *testing.T) {
	r, m := openDDS(t, config.DDS{}, options), sampleMap()
	s := r.subscribe(peertest.Subscription{Library: "fastdds", Reliable: true, Bytes: stampBytes, Topics: ddsTopics("scan", "/tf_static")})
	writeUntil(t, r, m, "a scan", hears(s, scanTopic, time.Time{}))
	s.Messages("rt/tf_static", 1)
	_ = syscall.Kill(r.workerPID(), syscall.SIGKILL)
	writeUntil(t, r, m, "an error", says("saddle-dds ended with signal: killed"))
	writeUntil(t, r, m, "a scan from the next worker", hears(s, scanTopic, time.Now()))
	s.Messages("rt/tf_static", 2)
}

func TestDDSWorkerThatMisbehavesIsNamed(t *testing.T) {
	var cases sync.WaitGroup
	defer cases.Wait()
	for script, want := range map[string]string{
		"echo libddsc.so.0: cannot open shared object file >&2; exit 127": "status 127: libddsc.so.0",
		"echo some other program >&3; sleep 60":                           "the same release",
		"sleep 60":                                                        "did not answer",
	} {
		useWorker(t, script)
		p, err := dds.Open(config.DDS{}, options, unhealthy)
		if err != nil {
			t.Fatal(err)
		}
		cases.Go(func() {
			t.Run(want, func(t *testing.T) {
				defer p.Close()
				writeUntil(t, p, sampleMap(), want, says(want))
			})
		})
	}
}

func TestDDSWarnsOfAPitchThatTheFloorContradicts(t *testing.T) {
	useWorker(t, "exit 1")
	m := sampleMap()
	m.Scan.Leveling, m.Scan.Down = sink.ByFloor, [3]float64{0, math.Sqrt(0.75), 0.5}
	for stated, want := range map[float64]string{10: "looks 30° down, but /tf_static says 10°", 29: "[]"} {
		pitched := options
		pitched.Pitch = stated
		p, _ := dds.Open(config.DDS{}, pitched, unhealthy)
		for range 300 {
			_ = p.Write(t.Context(), m)
		}
		var status sink.Status
		if p.Report(&status); !strings.Contains(fmt.Sprint(status.Warnings), want) {
			t.Errorf("a pitch of %v gave %q", stated, status.Warnings)
		}
		_ = p.Close()
	}
}
