package mavlink

import (
	"encoding/binary"
	"math"
	"time"
)

// message is a payload, with its fields in wire order, and the constants of its definition.
type message struct {
	id       uint32
	crcExtra byte
	payload  []byte
}

// Values of MAV_STATE.
const (
	stateActive   = 4
	stateCritical = 5
)

func heartbeat(state byte) message {
	const onboardController, noAutopilot, version = 18, 8, 3
	return message{id: 0, crcExtra: 50, payload: []byte{0, 0, 0, 0, onboardController, noAutopilot, 0, state, version}}
}

// The bins of OBSTACLE_DISTANCE fill the circle as PX4's own do, so it need not resample them.
const (
	bins       = 72
	binDegrees = 360 / bins
)

// obstacleDistance takes ranges as bearing.Scanner gives them, and the sensor's limits, in metres.
func obstacleDistance(captured time.Time, ranges []float32, nearest, farthest float64) message {
	const unknown, laser, bodyFRD = math.MaxUint16, 0, 12
	low := uint16(min(max(math.Ceil(100*nearest), 1), unknown-2))
	high := max(uint16(min(math.Round(100*farthest), unknown-2)), low)
	p := binary.LittleEndian.AppendUint64(make([]byte, 0, 167), uint64(captured.UnixMicro()))
	for _, metres := range ranges {
		distance := uint16(unknown)
		if math.IsInf(float64(metres), 1) {
			distance = high + 1
		} else if metres >= 0 {
			// ArduPilot drops a reading under the minimum.
			distance = uint16(min(max(100*metres, float32(low)), float32(high)))
		}
		p = binary.LittleEndian.AppendUint16(p, distance)
	}
	p = binary.LittleEndian.AppendUint16(p, low)
	p = binary.LittleEndian.AppendUint16(p, high)
	p = append(p, laser, binDegrees)
	p = binary.LittleEndian.AppendUint32(p, math.Float32bits(binDegrees))
	p = binary.LittleEndian.AppendUint32(p, 0) // angle_offset
	return message{id: 330, crcExtra: 23, payload: append(p, bodyFRD)}
}

// packet frames a message for MAVLink 2, unsigned. No payload here ends in the zeros that would be cut.
func (m message) packet(sequence, system, component byte) []byte {
	p := append([]byte{0xfd, byte(len(m.payload)), 0, 0, sequence, system, component, byte(m.id), byte(m.id >> 8), byte(m.id >> 16)}, m.payload...)
	return binary.LittleEndian.AppendUint16(p, checksum(append(p[1:], m.crcExtra)))
}

// checksum is CRC-16/MCRF4XX.
func checksum(data []byte) uint16 {
	crc := uint16(0xffff)
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ crc&1*0x8408
		}
	}
	return crc
}
