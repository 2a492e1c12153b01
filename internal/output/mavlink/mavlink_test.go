package mavlink

import (
	"bytes"
	"encoding/json"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

const patience = 30 * time.Second

// decoded is a packet as node-mavlink reads it.
type decoded struct {
	Name                               string
	Seq, SysID, CompID                 int
	Type, Autopilot, SystemStatus      int
	TimeUsec                           int64
	Distances                          []int
	MinDistance, MaxDistance, Frame    int
	Increment, IncrementF, AngleOffset float64
}

func decode(t *testing.T, wire []byte) (packets []decoded) {
	t.Helper()
	for line := range bytes.Lines(peertest.Run(t, wire, "mavlink.js")) {
		var packet decoded
		if err := json.Unmarshal(line, &packet); err != nil {
			t.Fatal(err)
		}
		packets = append(packets, packet)
	}
	return packets
}

// autopilot listens on loopback.
type autopilot struct{ net.PacketConn }

func listen(t *testing.T, address string) autopilot {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return autopilot{conn}
}

// until returns all that arrives up to a packet of that kind.
func (a autopilot) until(t *testing.T, last func(packet []byte) bool) (wire []byte) {
	t.Helper()
	_ = a.SetReadDeadline(time.Now().Add(patience))
	for packet := make([]byte, 300); ; {
		n, _, err := a.ReadFrom(packet)
		if err != nil {
			t.Fatal(err)
		}
		if wire = append(wire, packet[:n]...); last(packet[:n]) {
			return wire
		}
	}
}

func isDistances(packet []byte) bool { return len(packet) > 100 }
func isHeartbeat(packet []byte) bool { return !isDistances(packet) }

func open(t *testing.T, address string, alter func(*config.MAVLink)) *Sender {
	options := config.Default().MAVLink
	if options.Address = address; alter != nil {
		alter(&options)
	}
	s, err := Open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

// depthMap makes a fresh map of disparities, which are +Inf where unknown.
func depthMap(c scene.Camera, disparity []float32) *sink.Map {
	m := &sink.Map{Task: sink.Stereo, Width: c.Width, Height: c.Height, Captured: time.UnixMicro(1_700_000_000_123_456), Expires: time.Now().Add(time.Hour),
		Camera: &sink.Camera{Focal: c.Focal, Cx: c.Cx, Cy: c.Cy, Baseline: c.Baseline, MinDepth: 0.5}}
	for _, d := range disparity {
		depth := float32(c.Focal*c.Baseline) / d
		if depth == 0 {
			depth = float32(math.NaN())
		}
		m.Depth = append(m.Depth, depth)
	}
	return m
}

func wall(metres float64) *sink.Map {
	c := scene.NewCamera(160, 120)
	return depthMap(c, slices.Repeat([]float32{float32(c.Focal * c.Baseline / metres)}, c.Width*c.Height))
}

// send writes a map, whatever the rate.
func send(t *testing.T, s *Sender, m *sink.Map) error {
	s.due = time.Time{}
	return s.Write(t.Context(), m)
}

// eventually writes maps until the outcome is the wanted one.
func eventually(t *testing.T, s *Sender, wanted func(error) bool) {
	t.Helper()
	m := wall(3)
	for deadline := time.Now().Add(patience); ; time.Sleep(time.Millisecond) {
		if err := send(t, s, m); wanted(err) {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("the last outcome was %v", err)
		}
	}
}

func says(text string) func(error) bool {
	return func(err error) bool { return err != nil && strings.Contains(err.Error(), text) }
}

func succeeds(err error) bool { return err == nil }

func TestWireFormat(t *testing.T) {
	a := listen(t, "127.0.0.1:0")
	s := open(t, "UDP://"+a.LocalAddr().String(), func(o *config.MAVLink) { o.System, o.Yaw, o.MaxDistance = 7, 90, 6 })
	wire := a.until(t, isHeartbeat)
	stale := wall(1)
	stale.Expires = time.Now().Add(-time.Second)
	for _, m := range []*sink.Map{stale, wall(3), wall(0.1), wall(7), wall(0)} {
		if err := send(t, s, m); err != nil {
			t.Fatal(err)
		} else if m != stale {
			wire = append(wire, a.until(t, isDistances)...)
		}
	}
	packets := decode(t, append(wire, a.until(t, isHeartbeat)...))
	var right []int
	for i, p := range packets {
		if p.Seq != i || p.SysID != 7 || p.CompID != 196 {
			t.Errorf("packet %d is %+v", i, p)
		}
		if p.Name != "OBSTACLE_DISTANCE" {
			continue
		}
		right = append(right, p.Distances[18])
		if p.TimeUsec != 1_700_000_000_123_456 || p.Frame != 12 || p.Increment != 5 || p.IncrementF != 5 || p.AngleOffset != 0 ||
			p.MinDistance != 50 || p.MaxDistance != 600 || len(p.Distances) != 72 || p.Distances[0] != 65535 {
			t.Errorf("packet %d is %+v", i, p)
		}
	}
	if want := []int{300, 50, 601, 65535}; !slices.Equal(right, want) {
		t.Errorf("to the right are %v, want %v: measured, too near, clear and unknown", right, want)
	}
	first, last := packets[0], packets[len(packets)-1]
	if first.Name != "HEARTBEAT" || first.Type != 18 || first.Autopilot != 8 || first.SystemStatus != stateCritical || last.SystemStatus != stateActive {
		t.Errorf("the heartbeats are %+v and %+v", first, last)
	}
}

// The expected ranges come from the scene's geometry, and the sent ones from matching its pictures.
func TestBearingsAndRangesInRenderedScene(t *testing.T) {
	poles := map[int]float64{4: 2, 69: 3.5, 1: 1.5} // the range of each bin that has one
	const radius, back = 0.04, 6
	world := scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(back)}, {Shape: scene.Floor(0.8)}}}
	for bin, metres := range poles {
		sin, cos := math.Sincos(float64(bin) * 5 * degree)
		world.Objects = append(world.Objects, scene.Object{Shape: scene.Pole(scene.Vec{X: (metres + radius) * sin, Z: (metres + radius) * cos}, 2*radius, 1.6)})
	}
	// Nothing can be measured on this panel, from 17° to 28° on the left, and nothing behind it is seen.
	world.Objects = append(world.Objects, scene.Object{Shape: scene.Plane(scene.Vec{X: -1.33, Y: -2, Z: 2.5}, scene.Vec{X: 0.54}, scene.Vec{Y: 2.8}), Texture: scene.Texture{Pattern: scene.Blank}})

	c := scene.NewCamera(640, 480)
	renderer := scene.New(world, c)
	matcher, err := stereo.New(c.Width, c.Height, stereo.Options{Disparities: 64})
	if err != nil {
		t.Fatal(err)
	}
	defer matcher.Close()
	out, err := matcher.Match(renderer.Gray(nil, scene.Shot{Noise: 1.5}), renderer.Gray(nil, scene.Shot{Right: true, Noise: 1.5}))
	if err != nil {
		t.Fatal(err)
	}
	a := listen(t, "127.0.0.1:0")
	if err := send(t, open(t, "udp://"+a.LocalAddr().String(), nil), depthMap(c, out.Disparity)); err != nil {
		t.Fatal(err)
	}
	packets := decode(t, a.until(t, isDistances))
	for bin, got := range packets[len(packets)-1].Distances {
		offAxis := float64(min(bin, bins-bin)) * 5
		want, tolerance := back/math.Cos(max(offAxis-2.5, 0)*degree), 0.08
		if metres, ok := poles[bin]; ok {
			want, tolerance = metres, 0.03
		}
		switch {
		case offAxis > 35 && got != 65535:
			t.Errorf("bin %d is out of view, but has %d cm", bin, got)
		case bin == 67 || bin == 68:
			if got != 65535 && got > 300 {
				t.Errorf("bin %d faces the blank panel at 270 cm, but has %d cm", bin, got)
			}
		case offAxis <= 30 && bin != 66:
			if math.Abs(float64(got)/100/want-1) > tolerance {
				t.Errorf("bin %d has %d cm, want %.0f", bin, got, 100*want)
			}
		}
	}
}

func TestRateIsCapped(t *testing.T) {
	a := listen(t, "127.0.0.1:0")
	s, m, begin := open(t, "udp://"+a.LocalAddr().String(), nil), wall(3), time.Now()
	for range 100 {
		if err := s.Write(t.Context(), m); err != nil {
			t.Fatal(err)
		}
	}
	s.Close()
	if sent, allowed := int(s.link.sequence), 3+int(16*time.Since(begin).Seconds()); sent < 1 || sent > allowed {
		t.Errorf("%d packets were sent, want 1 to %d", sent, allowed)
	}
}

func TestAutopilotThatComesLater(t *testing.T) {
	gone := listen(t, "127.0.0.1:0")
	gone.Close()
	s := open(t, "udp://"+gone.LocalAddr().String(), nil)
	eventually(t, s, says("is the autopilot or its router listening"))
	a := listen(t, gone.LocalAddr().String())
	eventually(t, s, succeeds)
	a.until(t, isDistances)
	if err := send(t, s, &sink.Map{Task: sink.Flow}); !says("needs depth in metres")(err) {
		t.Errorf("a flow map gives %v", err)
	}
}

func TestCheck(t *testing.T) {
	for want, alter := range map[string]func(*config.MAVLink){
		"udp://HOST:PORT":  func(o *config.MAVLink) { o.Address = "tcp://127.0.0.1:5760" },
		`"udp://:14550"`:   func(o *config.MAVLink) { o.Address = "udp://:14550" },
		"needs 28640 baud": func(o *config.MAVLink) { o.Address, o.Baud = "/dev/ttyS0", 9600 },
		"1 to 255":         func(o *config.MAVLink) { o.System = 256 },
		"rate is NaN":      func(o *config.MAVLink) { o.Rate = math.NaN() },
		"max_distance":     func(o *config.MAVLink) { o.MaxDistance = 2000 },
	} {
		o := config.Default().MAVLink
		if alter(&o); !says(want)(o.Check()) {
			t.Errorf("%+v gives %v, want %q", o, o.Check(), want)
		}
	}
}
