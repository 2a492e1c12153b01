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
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

const patience = 30 * time.Second

// decoded is a packet as node-mavlink reads it.
type decoded struct {
	Name                                   string
	Seq, SysID, CompID                     int
	Type, Autopilot, SystemStatus          int
	TargetSystem, TargetComponent, Command int
	Param1                                 float64 `json:"_param1"`
	Param2                                 float64 `json:"_param2"`
	TimeUsec                               int64
	Distances                              []int
	MinDistance, MaxDistance, Frame        int
	Increment, IncrementF, AngleOffset     float64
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

// peer stands for an autopilot on loopback.
type peer struct{ net.PacketConn }

func listen(t *testing.T, address string) peer {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return peer{conn}
}

// until returns all that arrives up to a packet of that kind.
func (a peer) until(t *testing.T, last func(packet []byte) bool) (wire []byte) {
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
func isHeartbeat(packet []byte) bool { return !isDistances(packet) && packet[7] == heartbeatID }

func open(t *testing.T, address string, alter func(*config.MAVLink)) *Sender {
	options := config.Default().MAVLink
	if options.Address = address; alter != nil {
		alter(&options)
	}
	s, err := Open(options, func(string, bool) {})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

// scanOf makes a fresh map whose scan spans 65°. A NaN range is unknown.
func scanOf(rangeAt func(bearing int) float64) *sink.Map {
	scan := &sink.Scan{First: -32, MinRange: 0.5, MaxRange: 30}
	for bearing := -32; bearing <= 32; bearing++ {
		obstacle := float32(rangeAt(bearing))
		free := max(obstacle, 0.5)
		if unknown(obstacle) {
			obstacle, free = float32(math.Inf(1)), 0
		}
		scan.Obstacles, scan.Free = append(scan.Obstacles, obstacle), append(scan.Free, free)
	}
	return &sink.Map{Task: sink.Stereo, Scan: scan, Captured: time.UnixMicro(1_700_000_000_123_456), Expires: time.Now().Add(time.Hour)}
}

func wall(metres float64) *sink.Map { return scanOf(func(int) float64 { return metres }) }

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
	blind, glimpsed := wall(7), wall(7) // beyond the greatest distance, with nothing seen in front
	clear(blind.Scan.Free)
	clear(glimpsed.Scan.Free)
	blind.Blind = "a lens is covered"
	for _, m := range []*sink.Map{stale, blind, wall(3), wall(math.Inf(-1)), wall(7), wall(math.NaN()), glimpsed} {
		if err := send(t, s, m); err != nil {
			t.Fatal(err)
		} else if m != stale && m != blind {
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
	if want := []int{300, 50, 601, 65535, 65535}; !slices.Equal(right, want) {
		t.Errorf("to the right are %v, want %v: measured, too near, clear, and twice unknown", right, want)
	}
	first, last := packets[0], packets[len(packets)-1]
	if first.Name != "HEARTBEAT" || first.Type != 18 || first.Autopilot != 8 || first.SystemStatus != stateCritical || last.SystemStatus != stateActive {
		t.Errorf("the heartbeats are %+v and %+v", first, last)
	}
}

// px4Map is what PX4 up to 1.15 keeps of a message in BODY_FRD with no offset: see
// CollisionPrevention::_addObstacleSensorData.
func px4Map(ranges [bins]float32) (kept [36]float32) {
	for i := range kept {
		kept[i] = ranges[int(math.Ceil(float64(float32(10*i)*(1/float32(binDegrees)))))]
	}
	return kept
}

func TestEveryObstacleSurvivesPX4(t *testing.T) {
	for _, background := range []float64{8, math.Inf(1), math.NaN()} {
		for _, yaw := range []float64{0, 90, -177.6, 360} {
			for pole := -32; pole <= 32; pole++ {
				m := scanOf(func(bearing int) float64 {
					if bearing == pole {
						return 3
					}
					return background
				})
				ranges, direction := binsOf(m.Scan, yaw), float64(pole)+yaw
				if own := ranges[(int(math.Round(math.Round(direction)/binDegrees))+2*bins)%bins]; own != 3 {
					t.Errorf("a pole at %g° before %g m is %g m away in its own bin", direction, background, own)
				}
				found := false
				for i, metres := range px4Map(ranges) {
					if off := math.Abs(math.Remainder(float64(10*i)-direction, 360)); metres == 3 {
						if found = true; off > 8 {
							t.Errorf("PX4 has a pole at %g° in its bin at %d°", direction, 10*i)
						}
					}
				}
				if !found {
					t.Errorf("PX4 loses a pole at %g° before %g m", direction, background)
				}
			}
		}
	}
}

func TestObstacleBeyondTheFreeRangeSurvivesPX4(t *testing.T) {
	scan := scanOf(func(int) float64 { return math.Inf(1) }).Scan
	for bearing := 3; bearing <= 7; bearing++ {
		scan.Obstacles[bearing-scan.First], scan.Free[bearing-scan.First] = 8, 5
	}
	if ranges := binsOf(scan, 0); ranges[0] != 8 || ranges[1] != 5 || ranges[2] != 8 {
		t.Errorf("the bins are %v", ranges[:3])
	}
}

func TestAnUnknownBinBorrowsNoRangeThatSurvivesElsewhere(t *testing.T) {
	ranges := binsOf(scanOf(func(bearing int) float64 {
		if bearing < 3 {
			return math.NaN()
		}
		return 6
	}).Scan, 0)
	if !unknown(ranges[0]) || ranges[1] != 6 || ranges[2] != 6 {
		t.Errorf("the bins are %v", ranges[:3])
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
	if sent, allowed := int(s.link.sequence), 3+int(17*time.Since(begin).Seconds()); sent < 1 || sent > allowed {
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
