// Package mapfile reads and writes disparity, depth, flow and label maps in the usual file formats.
package mapfile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
)

// Kind says what a map holds.
type Kind string

// The kinds of map.
const (
	Disparity  Kind = "disparity"  // pixels, +Inf invalid
	Depth      Kind = "depth"      // metres, NaN unknown, +Inf too far
	Flow       Kind = "flow"       // pixels, NaN invalid
	Labels     Kind = "labels"     // class numbers
	Confidence Kind = "confidence" // 0 none to 255
)

// Map is a map in reading order. It has the slices of its kind.
type Map struct {
	Kind          Kind
	Width, Height int
	Values        []float32 // Disparity and Depth
	U, V          []float32 // Flow, to the right and down
	Labels        []uint8   // Labels and Confidence
}

type format struct {
	ending string
	encode func(io.Writer, Map) error
	decode func(*bufio.Reader, Kind) (Map, error)
}

var (
	pfmFormat = format{".pfm", encodePFM, decodePFM}
	npyFormat = format{".npy", encodeNPY, decodeNPY}

	formats = map[Kind][]format{
		Disparity:  {pfmFormat, {".png", encodeDisparityPNG, decodeScalarPNG}, npyFormat},
		Depth:      {pfmFormat, {".png", encodeDepthPNG, decodeScalarPNG}, npyFormat},
		Flow:       {{".flo", encodeFlo, decodeFlo}, {".png", encodeFlowPNG, decodeFlowPNG}, npyFormat},
		Labels:     {{".png", encodeLabelPNG, decodeLabelPNG}, npyFormat},
		Confidence: {{".png", encodeLabelPNG, decodeLabelPNG}, npyFormat},
	}

	infinity, nan = float32(math.Inf(1)), float32(math.NaN())
)

// Endings lists the file endings of a kind, such as ".pfm", the usual one first.
func (k Kind) Endings() []string {
	var endings []string
	for _, f := range formats[k] {
		endings = append(endings, f.ending)
	}
	return endings
}

// CheckName refuses a path whose ending names no format of this kind, so that a command can fail
// before its work.
func (k Kind) CheckName(path string) error {
	_, err := k.format(path)
	return err
}

func (k Kind) format(path string) (format, error) {
	for _, f := range formats[k] {
		if strings.EqualFold(filepath.Ext(path), f.ending) {
			return f, nil
		}
	}
	return format{}, fmt.Errorf("%s: the name of a %s file must end with one of %s", path, k, strings.Join(k.Endings(), ", "))
}

// Encode writes the map in the format of a file ending such as ".pfm". A value that the format
// cannot hold is an error before anything is written; but see BeyondMillimetres.
func (m Map) Encode(w io.Writer, ending string) error {
	f, err := m.Kind.format(ending)
	if err != nil {
		return err
	}
	if n := m.Width * m.Height; n <= 0 || !m.holds(n) {
		return fmt.Errorf("the %s map does not have %dx%d values", m.Kind, m.Width, m.Height)
	}
	return f.encode(w, m)
}

func (m Map) holds(pixels int) bool {
	switch m.Kind {
	case Flow:
		return len(m.U) == pixels && len(m.V) == pixels
	case Labels, Confidence:
		return len(m.Labels) == pixels
	default:
		return len(m.Values) == pixels
	}
}

// Write saves the map in the format that the ending of path picks.
func (m Map) Write(path string) error {
	if err := m.Kind.CheckName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return m.Encode(w, filepath.Ext(path)) })
}

// Read loads a map in the format that the ending of path picks. Errors name the file.
func Read(path string, kind Kind) (Map, error) {
	if err := kind.CheckName(path); err != nil {
		return Map{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return Map{}, err
	}
	defer file.Close()
	m, err := Decode(file, kind, filepath.Ext(path))
	if err != nil {
		return Map{}, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Decode is Read for a stream.
func Decode(r io.Reader, kind Kind, ending string) (Map, error) {
	f, err := kind.format(ending)
	if err != nil {
		return Map{}, err
	}
	return f.decode(bufio.NewReader(r), kind)
}

// Known reports whether a value is finite, which in every kind of map means that it was measured.
func Known(value float32) bool { return value >= -math.MaxFloat32 && value <= math.MaxFloat32 }
