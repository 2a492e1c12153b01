package mavlink

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/sink"
)

// Packets of system 1 as node-mavlink writes them: a roll of 0.25 and a pitch of -0.5, and a rover's heartbeat.
const (
	attitude1      = "fe1c0001011ee80300000000803e000000bf0000000000000000000000000000000048e8"
	attitude2      = "fd0c00000001011e0000e80300000000803e000000bf44f1"
	attitudeSigned = "fd0c01000001011e0000e80300000000803e000000bf28c6017c321b765c22ee83e7f0a485"
	roverHeartbeat = "fd090000000101000000000000000a0300040312f6"
)

func unhex(text string) []byte {
	data, _ := hex.DecodeString(text)
	return data
}

func TestEachFramingIsReadAmongNoise(t *testing.T) {
	damaged := strings.Replace(attitude2, "803e", "803f", 1)
	for _, packet := range []string{attitude1, attitude2, attitudeSigned} {
		a, heard := newAutopilot(1), 0
		wire := unhex("fdfe00fd1c" + damaged + attitude1[:20] + packet + "fe" + roverHeartbeat)
		_ = receive(iotest.OneByteReader(bytes.NewReader(wire)), func(m received) { heard++; a.hear(m) })
		if pose := a.pose(a.attitudes[0].arrived); heard != 2 || pose != (obstacle.Pose{Vehicle: obstacle.Ground, Known: true, Roll: 0.25, Pitch: -0.5}) {
			t.Errorf("%s gave %d messages and %+v", packet, heard, pose)
		}
	}
}

func FuzzReceive(f *testing.F) {
	f.Add(unhex(attitude1 + attitude2 + attitudeSigned + roverHeartbeat))
	f.Fuzz(func(t *testing.T, wire []byte) {
		a := newAutopilot(1)
		_ = receive(bytes.NewReader(wire), a.hear)
		if pose := a.pose(time.Now()); math.IsNaN(pose.Roll + pose.Pitch) {
			t.Errorf("the pose is %+v", pose)
		}
	})
}

func attitudeAt(boot time.Duration, pitch float32, component byte) received {
	payload, _ := binary.Append(binary.LittleEndian.AppendUint32(nil, uint32(boot.Milliseconds())), binary.LittleEndian, [6]float32{1: pitch})
	return received{message{id: attitudeID, payload: payload}, 1, component}
}

func TestAttitudeIsThatOfTheTimeOfCapture(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// The vehicle pitches by a radian a second, and two messages of three are held up on the link.
		const interval, gimbal = 100 * time.Millisecond, 154
		a, start := newAutopilot(1), time.Now()
		for n := range 10 {
			sent, delay := time.Duration(n)*interval, time.Duration(n%3)*40*time.Millisecond
			time.Sleep(time.Until(start.Add(sent + delay)))
			a.hear(attitudeAt(time.Hour+sent, float32(sent.Seconds()), 1))
			a.hear(attitudeAt(sent, -1, gimbal))
		}
		if pose := a.pose(start.Add(530 * time.Millisecond)); !pose.Known || math.Abs(pose.Pitch-0.53) > 1e-6 {
			t.Errorf("at 0.53 s the pose is %+v", pose)
		}
		if pose := a.pose(start.Add(1100 * time.Millisecond)); pose.Known {
			t.Errorf("0.2 s after the last message the pose is still %+v", pose)
		}
		a.hear(attitudeAt(time.Second, 0.125, 1))
		if pose := a.pose(time.Now()); pose.Pitch != 0.125 {
			t.Errorf("after a restart the pose is %+v", pose)
		}
	})
}

func TestSilenceIsExplained(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, opened := newAutopilot(2), time.Now()
		expect := func(wantLost bool, want string) {
			t.Helper()
			if lost, err := a.silence(opened); lost != wantLost || want == "" && err != nil || want != "" && !says(want)(err) {
				t.Errorf("got %v and %v, want %q", lost, err, want)
			}
		}
		beat := func(system, kind byte) {
			a.hear(received{message{id: heartbeatID, payload: []byte{4: 2, 5: kind, 8: 3}}, system, 1})
		}
		const px4 = 12
		expect(false, "")
		time.Sleep(heartbeatPatience)
		beat(2, noAutopilot)
		expect(false, "check the address")
		beat(1, px4)
		expect(false, "set mavlink.system")
		beat(2, px4)
		expect(false, "")
		time.Sleep(heartbeatPatience)
		expect(true, "has stopped")
		if s := a.status(); s.Connected || s.HeartbeatAgeS != 3.5 || s.Vehicle != "air" {
			t.Errorf("the status is %+v", s)
		}
	})
}

func TestAttitudeIsAskedForAndTheHeartbeatReported(t *testing.T) {
	a := listen(t, "127.0.0.1:0")
	s := open(t, "udp://"+a.LocalAddr().String(), func(o *config.MAVLink) { o.Yaw = 90 })
	packets := decode(t, a.until(t, func(packet []byte) bool { return !isHeartbeat(packet) }))
	if p := packets[len(packets)-1]; p.Name != "COMMAND_LONG" || p.Command != 511 || p.Param1 != 30 || p.Param2 != 20000 || p.TargetSystem != 1 || p.TargetComponent != 1 {
		t.Errorf("the request is %+v", p)
	}
	_, from, err := a.ReadFrom(make([]byte, 300))
	if err != nil {
		t.Fatal(err)
	}
	var status sink.Status
	eventually(t, s, func(error) bool {
		_, _ = a.WriteTo(unhex(attitude2+roverHeartbeat), from)
		s.Report(&status)
		return status.Autopilot.Connected && s.Pose(time.Now()) == obstacle.Pose{Vehicle: obstacle.Ground, Known: true, Roll: 0.25, Pitch: -0.5, Yaw: math.Pi / 2}
	})
}
