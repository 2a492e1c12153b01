package runtime

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

// mockAutopilot sends its attitude once it has been asked to, and keeps the latest distances.
type mockAutopilot struct {
	net.PacketConn
	kind  byte // MAV_TYPE
	pitch float32
	bins  atomic.Pointer[[72]uint16]
}

func (a *mockAutopilot) serve() {
	const commandLong, obstacleDistance, header = 76, 330, 10
	var peer net.Addr
	send := func(id, crcExtra byte, fields any) {
		payload, _ := binary.Append(nil, binary.LittleEndian, fields)
		packet, crc := append([]byte{0xfe, byte(len(payload)), 0, 1, 1, id}, payload...), uint16(0xffff)
		for _, b := range append(packet[1:], crcExtra) {
			b ^= byte(crc)
			b ^= b << 4
			crc = crc>>8 ^ uint16(b)<<8 ^ uint16(b)<<3 ^ uint16(b)>>4
		}
		_, _ = a.WriteTo(binary.LittleEndian.AppendUint16(packet, crc), peer)
	}
	for packet, asked := make([]byte, 300), false; ; {
		var err error
		if _, peer, err = a.ReadFrom(packet); err != nil {
			return
		}
		switch binary.LittleEndian.Uint16(packet[7:]) {
		case commandLong:
			asked = true
		case obstacleDistance:
			var bins [72]uint16
			_, _ = binary.Decode(packet[header+8:], binary.LittleEndian, &bins)
			a.bins.Store(&bins)
		}
		if send(0, 50, [9]byte{4: a.kind, 5: 3, 8: 3}); asked {
			send(30, 39, [7]float32{2: a.pitch})
		}
	}
}

// rosRange returns the range of the ROS scan at a bearing in degrees clockwise, as rosbridge gets it.
func rosRange(t *testing.T, converter *ros.Converter, m *sink.Map, bearing int) float64 {
	var scan struct {
		AngleMin float64 `json:"angle_min"`
		Ranges   []float64
	}
	for topic := range converter.Topics(m) {
		if err := json.Unmarshal(ros.AppendJSON(nil, converter.Message(topic, m)), &scan); err != nil {
			t.Fatal(err)
		}
	}
	return scan.Ranges[-bearing-int(math.Round(scan.AngleMin*180/math.Pi))]
}

func TestROSMAVLinkAndGPIOAgree(t *testing.T) {
	const quadrotor, rover, far = 2, 10, 1e6
	type panel [3]r3.Vec // a corner and two sides, in level coordinates: x right, y down, z forward
	upright := func(left, right, top, bottom, z float64) panel {
		return panel{{X: left, Y: top, Z: z}, {X: right - left}, {Y: bottom - top}}
	}
	floor := func(below float64) panel { return panel{{X: -100, Y: below, Z: -100}, {X: 200}, {Z: 200}} }
	back := upright(-30, 30, -30, 30, 8)
	for _, s := range []struct {
		name        string
		world       []panel
		kind        byte
		down        float64 // degrees
		bearing     int     // of the ROS range; MAVLink's is bin 0, which PX4 up to 1.15 reads in place of bin 1
		least, most float64 // metres
		stop        bool    // at 4.5 m
	}{
		{"beam, nose down", []panel{upright(-3, 3, -0.15, 0.15, 4), floor(1.5), back}, quadrotor, 10, 0, 3.8, 4.2, true},
		{"floor, nose down", []panel{floor(0.5), back}, quadrotor, 10, 0, 7.5, 8.5, false},
		{"wall at 0.5 m", []panel{upright(-2, 2, -2, 2, 0.5)}, quadrotor, 0, 0, math.Inf(-1), -far, true},
		{"open field", []panel{floor(1.5)}, quadrotor, 0, 0, 15, math.Inf(1), false},
		{"pole", []panel{upright(0.16, 0.36, -2, 1.5, 3), floor(1.5), back}, quadrotor, 0, 5, 2.85, 3.15, true},
		{"low box, camera pitched 30°", []panel{upright(-0.15, 0.15, 0.68, 0.8, 2), floor(0.8), back}, rover, 30, 0, 1.9, 2.1, true},
	} {
		t.Run(s.name, func(t *testing.T) {
			conn, err := net.ListenPacket("udp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			autopilot, line := &mockAutopilot{PacketConn: conn, kind: s.kind}, &gpiotest.Pin{N: "stop"}
			if s.kind == quadrotor {
				autopilot.pitch = float32(-s.down * math.Pi / 180)
			}
			go autopilot.serve()
			if err := gpioreg.Register(line); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = gpioreg.Unregister(line.N) })

			var world scene.Scene
			seen := func(v r3.Vec) scene.Vec { return scene.Vec(r3.Rotate(v, s.down*math.Pi/180, r3.Vec{X: 1})) }
			for _, p := range s.world {
				world.Objects = append(world.Objects, scene.Object{Shape: scene.Plane(seen(p[0]), seen(p[1]), seen(p[2]))})
			}
			c := small()
			c.Stereo.Disparities, c.Capture.Freeze = 64, -time.Second
			c.MAVLink.Address, c.GPIO.Obstacle, c.GPIO.Distance = "udp://"+conn.LocalAddr().String(), line.N, 4.5
			r := launch(t, c, new(camera).show(pairOf(world, 640, 480, 0)).source(20*brisk))

			converter, ranged := ros.NewConverter(c.ROS.Options, []string{"scan"}), 0.0
			r.watch(func(m *sink.Map) bool {
				ranged = rosRange(t, converter, m, s.bearing)
				return m.Scan.Leveling != map[byte]sink.Leveling{quadrotor: sink.ByAttitude, rover: sink.ByFloor}[s.kind]
			})
			if ranged < s.least || ranged > s.most {
				t.Fatalf("ROS is told %g m, want %g to %g", ranged, s.least, s.most)
			}
			// MAVLink has centimetres, from the least distance to one over the greatest.
			want := min(max(100*ranged, 98), 2001)
			eventually(t, "MAVLink and GPIO to say the same", func() bool {
				bins := autopilot.bins.Load()
				return bins != nil && math.Abs(float64(bins[0])/want-1) < 0.06 && bool(line.Read()) == s.stop
			})
		})
	}
}
