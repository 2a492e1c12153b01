// Package mcap writes and reads MCAP files (https://mcap.dev/spec) of ROS 2 messages, uncompressed.
package mcap

import "encoding/binary"

const magic = "\x89MCAP0\r\n"

// Opcodes.
const (
	opHeader        = 0x01
	opFooter        = 0x02
	opSchema        = 0x03
	opChannel       = 0x04
	opMessage       = 0x05
	opChunk         = 0x06
	opMessageIndex  = 0x07
	opChunkIndex    = 0x08
	opStatistics    = 0x0b
	opSummaryOffset = 0x0e
	opDataEnd       = 0x0f
)

const (
	recordPrefix  = 1 + 8         // opcode and length
	messagePrefix = 2 + 4 + 8 + 8 // channel, sequence and two times
)

// Channel is a topic of messages in CDR, with its schema in ros2msg.
type Channel struct {
	ID                        uint16 // not 0
	Topic, SchemaName, Schema string
}

// records builds MCAP's little-endian records.
type records []byte

func (r records) u16(v uint16) records { return binary.LittleEndian.AppendUint16(r, v) }
func (r records) u32(v uint32) records { return binary.LittleEndian.AppendUint32(r, v) }
func (r records) u64(v uint64) records { return binary.LittleEndian.AppendUint64(r, v) }
func (r records) size(v int) records   { return r.u64(uint64(v)) }
func (r records) str(s string) records { return append(r.u32(uint32(len(s))), s...) }

// add appends one record, whose content the function appends.
func (r records) add(opcode byte, content func(records) records) records {
	r = append(r, opcode).u64(0)
	start := len(r)
	r = content(r)
	binary.LittleEndian.PutUint64(r[start-8:], uint64(len(r)-start))
	return r
}
