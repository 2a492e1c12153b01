// Package wire holds the messages that pass between saddle and saddle-dds. The worker reads them on
// standard input, and answers on descriptor Output, because Cyclone may print to standard output.
package wire

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
)

// Version numbers the protocol.
const Version = 1

// Output is the descriptor of the worker's messages.
const Output = 3

// Kind says what a message means.
type Kind uint8

// The daemon sends the first five kinds, beginning with Join, and the worker the last three.
const (
	Join       Kind = iota + 1 // a Node in JSON
	Advertise                  // a Writer in JSON
	Publish                    // a ROS message in CDR
	Sync                       // no body; asks for Done once all before it has been read
	Leave                      // no body; the worker says goodbye to the graph and exits
	Done                       // no body; the answer to Sync
	Subscribed                 // the topic's number of subscribers in JSON, whenever it changes
	Congested                  // no body; the topic's messages keep coming faster than they can be sent
)

// Node is the worker's identity in the graph.
type Node struct {
	Version         int
	Domain          int
	Namespace, Name string // such as /robot1 and front
}

// Writer describes the publisher of a topic.
type Writer struct {
	Type    string // such as sensor_msgs/msg/Image
	Hash    string // RIHS01_ and 64 digits
	Latched bool   // a subscriber that joins late gets the last message
}

// Header starts each message. Size bytes follow it.
type Header struct {
	Kind  Kind
	Topic string // such as /saddle/scan
	Size  int
}

const (
	magic     = 'D'
	fixedSize = 8 // magic, kind, the topic's length in two bytes, and the size in four
	// maxPublishBytes is above the cloud of every pixel of a 64 megapixel map, at 16 bytes each.
	maxPublishBytes = 1<<30 + 1<<16
	maxOtherBytes   = 1 << 12
)

// ErrGarbled is the error for bytes that are not a message.
var ErrGarbled = errors.New("saddle and saddle-dds do not understand each other; install the same release of both")

// Write sends a message.
func Write(w io.Writer, kind Kind, topic string, body []byte) error {
	header := binary.LittleEndian.AppendUint16([]byte{magic, byte(kind)}, uint16(len(topic)))
	header = append(binary.LittleEndian.AppendUint32(header, uint32(len(body))), topic...)
	_, err := w.Write(header)
	if err == nil && len(body) > 0 {
		_, err = w.Write(body)
	}
	return err
}

// WriteJSON sends a message whose body is a value in JSON.
func WriteJSON(w io.Writer, kind Kind, topic string, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return Write(w, kind, topic, body)
}

// ReadHeader leaves the body to the caller, who can so read a picture straight into its place.
func ReadHeader(r io.Reader) (Header, error) {
	var fixed [fixedSize]byte
	if _, err := io.ReadFull(r, fixed[:]); err != nil {
		return Header{}, err
	}
	kind, size, limit := Kind(fixed[1]), binary.LittleEndian.Uint32(fixed[4:]), uint32(maxOtherBytes)
	if kind == Publish {
		limit = maxPublishBytes
	}
	if fixed[0] != magic || kind < Join || kind > Congested || size > limit {
		return Header{}, ErrGarbled
	}
	topic := make([]byte, binary.LittleEndian.Uint16(fixed[2:]))
	_, err := io.ReadFull(r, topic)
	return Header{kind, string(topic), int(size)}, err
}

// ReadJSON reads the body that follows the header into a value.
func (h Header) ReadJSON(r io.Reader, value any) error {
	body := make([]byte, min(h.Size, maxOtherBytes))
	if _, err := io.ReadFull(r, body); err != nil {
		return err
	}
	if json.Unmarshal(body, value) != nil {
		return ErrGarbled
	}
	return nil
}
