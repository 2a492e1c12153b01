package wire

import (
	"bytes"
	"testing"
)

// FuzzReadHeader checks that whatever is accepted is what Write would have sent.
func FuzzReadHeader(f *testing.F) {
	var sent bytes.Buffer
	_ = WriteJSON(&sent, Advertise, "/saddle/scan", Writer{Type: "sensor_msgs/msg/LaserScan"})
	f.Add(sent.Bytes())
	f.Add([]byte("D\x03\x00\x00\xff\xff\xff\xff"))
	f.Add([]byte("a line of text"))
	f.Fuzz(func(t *testing.T, data []byte) {
		rest := bytes.NewBuffer(data)
		h, err := ReadHeader(rest)
		if h.Size < 0 || h.Size > maxPublishBytes {
			t.Fatalf("accepted %+v", h)
		}
		if err != nil || h.Size > rest.Len() {
			return
		}
		var again bytes.Buffer
		if _ = Write(&again, h.Kind, h.Topic, rest.Next(h.Size)); !bytes.HasPrefix(data, again.Bytes()) {
			t.Errorf("%q was read as %+v", data, h)
		}
	})
}
