package mavlink

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/sink"
)

const (
	// An autopilot beats once a second, and is lost after three are missed.
	heartbeatPatience = 3500 * time.Millisecond
	// An attitude is not used for a frame taken more than this before or after it.
	attitudePatience = 150 * time.Millisecond
	attitudeInterval = 20 * time.Millisecond // asked of the autopilot: 2 kB/s
	leastAttitudes   = 20                    // in a second; with fewer the request is repeated
	keptAttitudes    = 256
)

// autopilot is what has been heard of the vehicle. Any goroutine may use it.
type autopilot struct {
	system byte

	mu        sync.Mutex
	beat      time.Time // zero before the first heartbeat
	component byte
	vehicle   obstacle.Vehicle
	stranger  byte       // the system of an autopilot that is not the configured one
	attitudes []attitude // oldest first
}

type attitude struct {
	arrived     time.Time
	boot        time.Duration // by the autopilot's clock
	roll, pitch float64
}

func newAutopilot(system int) *autopilot {
	const firstAutopilot = 1 // MAV_COMP_ID_AUTOPILOT1
	return &autopilot{system: byte(system), component: firstAutopilot, vehicle: obstacle.Auto, attitudes: make([]attitude, 0, keptAttitudes)}
}

func (a *autopilot) hear(m received) {
	const groundRover, surfaceBoat = 10, 11 // MAV_TYPE
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case m.id == attitudeID:
		// A gimbal sends its own attitude.
		if m.system == a.system && m.component == a.component {
			a.keep(m.payload)
		}
	case m.payload[5] == noAutopilot:
	case m.system != a.system:
		a.stranger = m.system
	default:
		a.beat, a.component, a.vehicle = time.Now(), m.component, obstacle.Air
		if kind := m.payload[4]; kind == groundRover || kind == surfaceBoat {
			a.vehicle = obstacle.Ground
		}
	}
}

func (a *autopilot) keep(payload []byte) {
	angle := func(at int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(payload[at:]))) }
	next := attitude{time.Now(), time.Duration(binary.LittleEndian.Uint32(payload)) * time.Millisecond, angle(4), angle(8)}
	if !(math.Abs(next.roll) <= 2*math.Pi && math.Abs(next.pitch) <= 2*math.Pi) {
		return
	}
	if last := len(a.attitudes) - 1; last >= 0 && next.boot <= a.attitudes[last].boot {
		a.attitudes = a.attitudes[:0] // it has restarted
	}
	old := 0
	for old < len(a.attitudes) && (len(a.attitudes)-old >= keptAttitudes || next.arrived.Sub(a.attitudes[old].arrived) > 2*time.Second) {
		old++
	}
	a.attitudes = append(slices.Delete(a.attitudes, 0, old), next)
}

// pose interpolates the attitude at a time. The message that was quickest on its way ties the
// autopilot's clock to ours, so that delays on the link do not shift the others.
func (a *autopilot) pose(at time.Time) obstacle.Pose {
	a.mu.Lock()
	defer a.mu.Unlock()
	pose := obstacle.Pose{Vehicle: a.vehicle}
	if len(a.attitudes) == 0 {
		return pose
	}
	boot := time.Duration(math.MinInt64)
	for _, s := range a.attitudes {
		boot = max(boot, s.boot+at.Sub(s.arrived))
	}
	i, _ := slices.BinarySearchFunc(a.attitudes, boot, func(s attitude, boot time.Duration) int { return int(min(max(s.boot-boot, -1), 1)) })
	before, after := a.attitudes[max(i-1, 0)], a.attitudes[min(i, len(a.attitudes)-1)]
	if min((boot-before.boot).Abs(), (after.boot-boot).Abs()) > attitudePatience {
		return pose
	}
	share := float64(boot-before.boot) / float64(max(after.boot-before.boot, 1))
	pose.Known = true
	pose.Roll = before.roll + share*math.Remainder(after.roll-before.roll, 2*math.Pi)
	pose.Pitch = before.pitch + share*(after.pitch-before.pitch)
	return pose
}

// request returns the command that asks for ATTITUDE, if too little of it comes.
func (a *autopilot) request() (m message, needed bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return setMessageInterval(a.system, a.component, attitudeID, attitudeInterval), a.attitudeRate() < leastAttitudes
}

func (a *autopilot) attitudeRate() (count int) {
	for _, s := range a.attitudes {
		if time.Since(s.arrived) <= time.Second {
			count++
		}
	}
	return count
}

func (a *autopilot) status() sink.AutopilotStatus {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := sink.AutopilotStatus{HeartbeatAgeS: sink.Number(math.NaN()), AttitudeHz: a.attitudeRate()}
	if !a.beat.IsZero() {
		age := time.Since(a.beat)
		s.Connected, s.HeartbeatAgeS, s.Vehicle = age < heartbeatPatience, sink.Number(age.Round(time.Millisecond).Seconds()), string(a.vehicle)
	}
	return s
}

// silence explains a heartbeat that is overdue for a link opened at a time, or is nil.
func (a *autopilot) silence(opened time.Time) (lost bool, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case time.Since(opened) < heartbeatPatience || time.Since(a.beat) < heartbeatPatience:
		return false, nil
	case !a.beat.IsZero():
		return true, fmt.Errorf("the heartbeat of autopilot %d has stopped; check its power and the cable", a.system)
	case a.stranger != 0:
		return false, fmt.Errorf("no heartbeat comes from autopilot %d, but one does from %d; set mavlink.system to that", a.system, a.stranger)
	}
	return false, fmt.Errorf("no heartbeat comes from autopilot %d; check the address, the baud rate, the wiring, and that its port speaks MAVLink", a.system)
}
