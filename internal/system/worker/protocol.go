package worker

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// Version numbers the capture protocol. The worker reads a Request as JSON on standard input, so
// that no password shows in its arguments, and exits when that input closes. It writes messages
// to descriptor Output, because OpenCV's libraries print to standard output.
const Version = 1

// Output is the descriptor for messages.
const Output = 3

// Limits on a picture.
const (
	MaxSide   = 16384
	MaxPixels = 1 << 26
	SizeLimit = "the limit is 16384 pixels a side and 64 megapixels"
	maxText   = 4096
)

// CheckSize refuses a picture that is empty or too large.
func CheckSize(width, height int) error {
	if min(width, height) < 1 || max(width, height) > MaxSide || width*height > MaxPixels {
		return fmt.Errorf("a picture of %dx%d is out of range; %s", width, height, SizeLimit)
	}
	return nil
}

// Kinds of source.
const (
	Device   = "device"
	Stream   = "stream"
	Pipeline = "pipeline"
	Video    = "video"
)

// Request says what to capture.
type Request struct {
	Version       int
	Kind, Source  string
	Width, Height int
	FPS           float64
	Format        string
	Color         bool
}

// Type says what follows a header.
type Type uint8

// The types of message.
const (
	Grey    Type = iota + 1 // Width × Height bytes
	RGBA                    // 4 × Width × Height bytes
	Mode                    // Width bytes of text: the format and rate obtained
	Failure                 // Width bytes of text; the last message
	Resize                  // a Failure because the picture changed size
	End                     // Width bytes of text if a video ends before its header says; the last message
)

// Header starts each message.
type Header struct {
	Type          Type
	Width, Height int
	Time          time.Time // when a picture was taken
}

const (
	magic      = "SDL"
	headerSize = 20
)

// Size returns the number of bytes that follow the header.
func (h Header) Size() int {
	switch h.Type {
	case Grey:
		return h.Width * h.Height
	case RGBA:
		return 4 * h.Width * h.Height
	}
	return h.Width
}

// Write sends a message.
func Write(w io.Writer, h Header, body []byte) error {
	b := append(append(make([]byte, 0, headerSize), magic...), byte(h.Type))
	b = binary.LittleEndian.AppendUint32(b, uint32(h.Width))
	b = binary.LittleEndian.AppendUint32(b, uint32(h.Height))
	b = binary.LittleEndian.AppendUint64(b, uint64(h.Time.UnixNano()))
	if _, err := w.Write(b); err != nil {
		return err
	}
	_, err := w.Write(body)
	return err
}

// WriteText sends a message that is not a picture.
func WriteText(w io.Writer, t Type, text string) error {
	text = text[:min(len(text), maxText)]
	return Write(w, Header{Type: t, Width: len(text)}, []byte(text))
}

// ErrGarbled is the error for bytes that are not a message.
var ErrGarbled = errors.New("the worker's output makes no sense; install the same release of saddle and " + Name)

// Decoder reads messages into a buffer that it reuses.
type Decoder struct {
	header [headerSize]byte
	body   []byte
}

// Read returns the next message. Its body is valid until the next call.
func (d *Decoder) Read(r io.Reader) (Header, []byte, error) {
	b := d.header[:]
	if _, err := io.ReadFull(r, b); err != nil {
		return Header{}, nil, err
	}
	h := Header{
		Type: Type(b[3]), Width: int(int32(binary.LittleEndian.Uint32(b[4:]))), Height: int(int32(binary.LittleEndian.Uint32(b[8:]))),
		Time: time.Unix(0, int64(binary.LittleEndian.Uint64(b[12:]))),
	}
	valid := h.Type >= Mode && h.Type <= End && h.Width >= 0 && h.Width <= maxText
	if h.Type == Grey || h.Type == RGBA {
		valid = CheckSize(h.Width, h.Height) == nil
	}
	if !valid || string(b[:3]) != magic {
		return Header{}, nil, ErrGarbled
	}
	if cap(d.body) < h.Size() {
		d.body = make([]byte, h.Size())
	}
	body := d.body[:h.Size()]
	_, err := io.ReadFull(r, body)
	return h, body, err
}
