package capture

import (
	"bytes"
	"hash/crc32"
	"time"

	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
)

// packet is a picture as its source sends it: a raw frame or a JPEG.
type packet struct {
	arrival
	data   []byte
	layout layout // zero for a JPEG
	// exact says that the time is the camera's own, so it holds however long the packet has waited.
	exact bool
}

// packetReader is a source that Saddle reads without the worker.
type packetReader interface {
	// read waits for the next picture. It reuses the memory of dst.data.
	read(dst *packet) error
	close()
}

// packetGrabber decodes the packets that are asked for.
type packetGrabber struct {
	packets packetReader
	summed  bool
	jpeg    *jpegDecoder // nil if the packets are raw

	current  packet
	unpacker unpacker
}

func (g *packetGrabber) grab() (arrival, error) {
	p := &g.current
	if err := g.packets.read(p); err != nil {
		return arrival{}, err
	}
	if data := p.data; g.summed {
		// A JPEG's header may have a time in it, even when the picture is stuck.
		if g.jpeg != nil {
			data = data[max(bytes.Index(data, []byte{0xff, fastjpeg.StartOfScan}), 0):]
		}
		p.sum = crc32.Checksum(data, castagnoli)
	}
	return p.arrival, nil
}

func (g *packetGrabber) retrieve(color bool) (shot, error) {
	if g.jpeg != nil {
		return g.jpeg.decode(g.current.data, color)
	}
	return g.unpacker.unpack(g.current.data, g.current.layout, color), nil
}

func (g *packetGrabber) close() { g.packets.close() }

// smooth moves a running mean an eighth of the way to a new value.
func smooth(mean, value time.Duration) time.Duration {
	if mean == 0 {
		return value
	}
	return mean + (value-mean)/8
}
