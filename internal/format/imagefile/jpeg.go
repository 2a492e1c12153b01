package imagefile

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"slices"
	"sync"
)

// JPEG's markers, from table B.1 of ITU-T T.81.
const (
	baselineFrame, progressiveFrame = 0xc0, 0xc2
	huffmanTables                   = 0xc4
	firstRestart, lastRestart       = 0xd0, 0xd7
	startOfImage, endOfImage        = 0xd8, 0xd9
	startOfScan                     = 0xda
	restartInterval                 = 0xdd
	application1                    = 0xe1
)

// segment is a marker with its parameters and, after the start of a scan, the coded data.
type segment struct {
	marker     byte
	body, data []byte
}

// readSegments splits the first picture of a file, as far as it goes, and returns what follows it.
func readSegments(file []byte) (segments []segment, rest []byte) {
	rest = file[min(2, len(file)):]
	for {
		rest = rest[nextMarker(rest):]
		if len(rest) < 4 || rest[1] == endOfImage || rest[1] == startOfImage {
			return segments, rest
		}
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			return segments, nil
		}
		s := segment{marker: rest[1], body: rest[4:end]}
		if rest = rest[end:]; s.marker == startOfScan {
			s.data = rest[:nextMarker(rest)]
			rest = rest[len(s.data):]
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
		if m := data[at+1]; m != 0 && m != 0xff && (m < firstRestart || m > lastRestart) {
			return at
		}
	}
}

// joinSegments makes a file, which ends with the marker that many cameras leave out.
func joinSegments(segments []segment) *bytes.Buffer {
	file := bytes.NewBuffer([]byte{0xff, startOfImage})
	for _, s := range segments {
		file.Write(binary.BigEndian.AppendUint16([]byte{0xff, s.marker}, uint16(len(s.body)+2)))
		file.Write(s.body)
		file.Write(s.data)
	}
	file.Write([]byte{0xff, endOfImage})
	return file
}

func findSegment(segments []segment, match func(marker byte) bool) []byte {
	if i := slices.IndexFunc(segments, func(s segment) bool { return match(s.marker) }); i >= 0 {
		return segments[i].body
	}
	return nil
}

// standardTables are those of annex K.3, which Motion JPEG takes for granted. Go's encoder writes them.
var standardTables = sync.OnceValue(func() segment {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a buffer cannot fail
	segments, _ := readSegments(file.Bytes())
	return segment{marker: huffmanTables, body: findSegment(segments, func(m byte) bool { return m == huffmanTables })}
})

func decodeJPEG(file []byte) (picture image.Image, err error) {
	segments, _ := readSegments(file)
	segments = slices.Insert(segments, 0, standardTables()) // the file's own replace them
	if f, ok := subsampledWithRestarts(segments); ok {
		picture, err = f.decodeByComponent(segments)
	} else {
		picture, err = jpeg.Decode(joinSegments(segments))
	}
	if err != nil {
		return nil, err
	}
	for _, s := range segments {
		if exif, ok := bytes.CutPrefix(s.body, []byte("Exif\x00\x00")); ok && s.marker == application1 {
			return orient(picture, readDirectory(exif).first(orientationTag)), nil
		}
	}
	return picture, nil
}

// secondJPEG returns the picture that follows the first in an MPO file, if there is one.
func secondJPEG(file []byte) []byte {
	start := []byte{0xff, startOfImage, 0xff}
	if !bytes.HasPrefix(file, start) {
		return nil
	}
	_, rest := readSegments(file)
	if at := bytes.Index(rest, start); at >= 0 {
		return rest[at:]
	}
	return nil
}
