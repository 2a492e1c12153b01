package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
)

// maxJPEG is a byte for each pixel of the largest picture.
const maxJPEG = 64 << 20

var errHugeJPEG = fmt.Errorf("a picture is longer than %d MB; is this an MJPEG stream?", maxJPEG>>20)

func isJPEG(start []byte) bool {
	return len(start) >= 2 && start[0] == 0xff && start[1] == fastjpeg.StartOfImage
}

// mjpegPackets finds the JPEGs in a stream. It does not go by the boundaries of the multipart format,
// which cameras get wrong in many ways, and which come only with the next picture.
type mjpegPackets struct {
	body   *bufio.Reader
	closer io.Closer
	clock  senderClock
}

func (m *mjpegPackets) read(dst *packet) error {
	length, stamp, err := m.readHeaders()
	dst.time, dst.mode = time.Now(), "MJPEG stream"
	switch {
	case err != nil:
	case length > maxJPEG:
		return errHugeJPEG
	case length > 0:
		dst.data, err = readBytes(m.body, dst.data, length)
	default:
		dst.data, err = m.readToEnd(dst.data[:0])
	}
	switch {
	case errors.Is(err, errHugeJPEG):
	case err != nil:
		err = io.EOF // however the connection broke
	case stamp > 0:
		dst.time, err = m.clock.place(stamp, dst.time)
	}
	return err
}

// readHeaders reads up to the start of a JPEG. Servers such as mjpg-streamer and µStreamer give the
// time of capture, in seconds.
func (m *mjpegPackets) readHeaders() (length int, stamp time.Duration, err error) {
	for skipped := 0; skipped <= maxJPEG; {
		if start, err := m.body.Peek(2); err != nil || isJPEG(start) {
			return length, stamp, err
		}
		line, err := m.body.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return 0, 0, err
		}
		skipped += len(line)
		name, value, _ := bytes.Cut(line, []byte(":"))
		switch value := string(bytes.TrimSpace(value)); {
		case bytes.HasPrefix(line, []byte("--")) && bytes.IndexByte(line, ':') < 0:
			length, stamp = 0, 0
		case bytes.EqualFold(name, []byte("Content-Length")):
			length, _ = strconv.Atoi(value)
		case bytes.EqualFold(name, []byte("X-Timestamp")):
			stamp, _ = time.ParseDuration(value + "s")
		}
	}
	return 0, 0, errHugeJPEG
}

// readToEnd follows a JPEG's markers to its end, or to the start of the next if it is cut short.
func (m *mjpegPackets) readToEnd(jpeg []byte) ([]byte, error) {
	for len(jpeg) <= maxJPEG {
		run, err := m.body.ReadSlice(0xff)
		if jpeg = append(jpeg, run...); errors.Is(err, bufio.ErrBufferFull) {
			continue
		} else if err != nil {
			return jpeg, err
		}
		_ = m.body.UnreadByte() // it cannot fail after a ReadSlice
		next, err := m.body.Peek(2)
		if err != nil {
			return jpeg, err
		}
		jpeg = jpeg[:len(jpeg)-1]
		marker, length := next[1], 2
		switch {
		case marker == fastjpeg.StartOfImage && len(jpeg) > 0:
			return jpeg, nil
		case marker == 0xff: // padding
			length = 1
		case marker >= 0xc0 && (marker < fastjpeg.FirstRestart || marker > fastjpeg.EndOfImage):
			// A segment, whose contents may look like markers.
			if next, err = m.body.Peek(4); err != nil {
				return jpeg, err
			}
			length += int(next[2])<<8 | int(next[3])
		}
		end := len(jpeg) + length
		jpeg = slices.Grow(jpeg, length)[:end]
		if _, err := io.ReadFull(m.body, jpeg[end-length:]); err != nil || marker == fastjpeg.EndOfImage {
			return jpeg, err
		}
	}
	return jpeg, errHugeJPEG
}

func (m *mjpegPackets) close() { _ = m.closer.Close() }
