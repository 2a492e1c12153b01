package mavlink

import (
	"bufio"
	"encoding/binary"
	"io"
)

// The messages that are read, with the extra byte of their checksums and their full lengths.
var wanted = map[uint32]struct {
	crcExtra byte
	length   int
}{heartbeatID: {heartbeatExtra, 9}, attitudeID: {attitudeExtra, 28}}

// received is a message and its sender. The payload has its full length, and is valid during the call.
type received struct {
	message
	system, component byte
}

// receive hands on the wanted messages of a stream of MAVLink 1 or 2 until reading fails. It skips
// other messages and noise.
func receive(r io.Reader, handle func(received)) error {
	stream, payload := bufio.NewReaderSize(r, 1<<16), make([]byte, 255) // a datagram must fit whole
	for {
		skip, err := parse(stream, payload, handle)
		if err != nil {
			return err
		}
		_, _ = stream.Discard(skip)
	}
}

// parse reads the packet at the head of a stream, and returns how many bytes to pass. For an unwanted
// message that is one: its checksum cannot be checked, so its length may be noise.
func parse(stream *bufio.Reader, payload []byte, handle func(received)) (skip int, err error) {
	const header1, header2 = 6, 10
	head, err := stream.Peek(1)
	if err != nil || head[0] != magic1 && head[0] != magic2 {
		return 1, err
	}
	size := header2
	if head[0] == magic1 {
		size = header1
	}
	if head, err = stream.Peek(size); err != nil {
		return 0, err
	}
	m := received{message{id: uint32(head[5])}, head[3], head[4]}
	if size == header2 {
		m = received{message{id: binary.LittleEndian.Uint32(head[6:]) >> 8}, head[5], head[6]}
	}
	kind, ok := wanted[m.id]
	if !ok || int(head[1]) > kind.length {
		return 1, nil
	}
	end := size + int(head[1])
	packet, err := stream.Peek(end + 2)
	if err != nil {
		return 0, err
	}
	if checksum(packet[1:end], kind.crcExtra) != binary.LittleEndian.Uint16(packet[end:]) {
		return 1, nil
	}
	m.payload = payload[:kind.length]
	clear(m.payload[copy(m.payload, packet[size:end]):]) // MAVLink 2 cuts trailing zeros
	handle(m)
	return end + 2, nil
}
