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

const (
	magic1, magic2 = 0xfe, 0xfd // begin the packets of MAVLink 1 and 2

	heartbeatID, heartbeatExtra = 0, 50
	attitudeID, attitudeExtra   = 30, 39

	stateActive, stateCritical = 4, 5 // MAV_STATE
	noAutopilot                = 8    // MAV_AUTOPILOT_INVALID
)

func heartbeat(state byte) message {
	const onboardController, version = 18, 3
	return message{heartbeatID, heartbeatExtra, []byte{0, 0, 0, 0, onboardController, noAutopilot, 0, state, version}}
}

// setMessageInterval is the COMMAND_LONG that asks a component to stream a message.
func setMessageInterval(system, component byte, id uint32, interval time.Duration) message {
	const command = 511 // MAV_CMD_SET_MESSAGE_INTERVAL
	p, _ := binary.Append(nil, binary.LittleEndian, [7]float32{float32(id), float32(interval.Microseconds())})
	return message{id: 76, crcExtra: 152, payload: append(binary.LittleEndian.AppendUint16(p, command), system, component)}
}

// obstacleDistance takes ranges as binsOf gives them, and the sensor's limits, in metres.
func obstacleDistance(captured time.Time, ranges []float32, nearest, farthest float64) message {
	const unmeasured, laser, bodyFRD = math.MaxUint16, 0, 12
	low := uint16(min(max(math.Ceil(100*nearest), 1), unmeasured-2))
	high := max(uint16(min(math.Round(100*farthest), unmeasured-2)), low)
	p := binary.LittleEndian.AppendUint64(make([]byte, 0, 167), uint64(captured.UnixMicro()))
	for _, metres := range ranges {
		distance := uint16(unmeasured)
		if float64(metres) > farthest {
			distance = high + 1
		} else if !unknown(metres) {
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
	p := append([]byte{magic2, byte(len(m.payload)), 0, 0, sequence, system, component, byte(m.id), byte(m.id >> 8), byte(m.id >> 16)}, m.payload...)
	return binary.LittleEndian.AppendUint16(p, checksum(p[1:], m.crcExtra))
}

// checksum is CRC-16/MCRF4XX, of the data and then the byte that stands for the message's definition.
func checksum(data []byte, extra byte) uint16 {
	crc := uint16(0xffff)
	add := func(b byte) {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ crc&1*0x8408
		}
	}
	for _, b := range data {
		add(b)
	}
	add(extra)
	return crc
}
