// Package fastjpeg decodes the JPEGs that cameras send and encodes previews, several times as fast as
// package image/jpeg. Its kernels transform a batch of blocks at once, one in each lane.
package fastjpeg

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"slices"
	"sync"
)

// JPEG's markers, from table B.1 of ITU-T T.81. Each follows a byte 0xff.
const (
	BaselineFrame, ExtendedFrame, ProgressiveFrame = 0xc0, 0xc1, 0xc2

	HuffmanTables             = 0xc4
	FirstRestart, LastRestart = 0xd0, 0xd7
	StartOfImage, EndOfImage  = 0xd8, 0xd9
	StartOfScan               = 0xda
	QuantizationTables        = 0xdb
	RestartInterval           = 0xdd
	Application1              = 0xe1
	adobe                     = 0xee
)

// Segment is a marker with its parameters and, after the start of a scan, the coded data.
type Segment struct {
	Marker     byte
	Body, Data []byte
}

// AppendSegments splits the first picture of a file, as far as it goes, and returns what follows it.
func AppendSegments(segments []Segment, file []byte) (_ []Segment, rest []byte) {
	rest = file[min(2, len(file)):]
	for {
		rest = rest[nextMarker(rest):]
		if len(rest) < 4 || rest[1] == EndOfImage || rest[1] == StartOfImage {
			return segments, rest
		}
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			return segments, nil
		}
		s := Segment{Marker: rest[1], Body: rest[4:end]}
		if rest = rest[end:]; s.Marker == StartOfScan {
			s.Data = rest[:nextMarker(rest)]
			rest = rest[len(s.Data):]
		}
		segments = append(segments, s)
	}
}

// nextMarker passes over coded data with its restarts, and returns len(data) if no marker follows.
func nextMarker(data []byte) int {
	for at := 0; ; at++ {
		i := bytes.IndexByte(data[at:], 0xff)
		if at += i; i < 0 || at+1 == len(data) {
			return len(data)
		}
		if m := data[at+1]; m != 0 && m != 0xff && (m < FirstRestart || m > LastRestart) {
			return at
		}
	}
}

// Join makes a file, which ends with the marker that many cameras leave out.
func Join(segments []Segment) *bytes.Buffer {
	file := bytes.NewBuffer([]byte{0xff, StartOfImage})
	for _, s := range segments {
		file.Write(binary.BigEndian.AppendUint16([]byte{0xff, s.Marker}, uint16(len(s.Body)+2)))
		file.Write(s.Body)
		file.Write(s.Data)
	}
	file.Write([]byte{0xff, EndOfImage})
	return file
}

// StandardTables are the Huffman tables of annex K.3, which Motion JPEG takes for granted.
var StandardTables = sync.OnceValue(func() Segment {
	return *find(standardHeader(image.NewRGBA(image.Rect(0, 0, 1, 1)), jpeg.DefaultQuality), HuffmanTables)
})

// standardHeader returns the segments that package image/jpeg gives a picture, which hold annex K's tables.
func standardHeader(picture image.Image, quality int) []Segment {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}) // a buffer cannot fail
	segments, _ := AppendSegments(nil, file.Bytes())
	return segments
}

func find(segments []Segment, marker byte) *Segment {
	return &segments[slices.IndexFunc(segments, func(s Segment) bool { return s.Marker == marker })]
}
