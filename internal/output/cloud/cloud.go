// Package cloud turns a depth map into coloured points.
package cloud

import (
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/sink"
)

// Point is in metres from the left eye, with x right, y down and z forward.
type Point struct {
	X, Y, Z float32
	R, G, B uint8
}

// AppendPosition appends the coordinates as little-endian float32.
func (p Point) AppendPosition(dst []byte) []byte {
	for _, metres := range [...]float32{p.X, p.Y, p.Z} {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(metres))
	}
	return dst
}

// Colors returns the most colourful picture that is aligned with the map.
func Colors(m *sink.Map) sink.View {
	if len(m.Color.Pix) > 0 {
		return m.Color
	}
	return m.Views[0]
}

// Points yields the measured pixels of every step-th row and column, in their Colors. The map must
// have a Camera. It asks for colour in the maps to come.
func Points(m *sink.Map, step int) iter.Seq[Point] {
	return func(yield func(Point) bool) {
		m.WantColor()
		camera, view := m.Camera, Colors(m)
		next := view.Channels / 4 // from one colour to the next; grey has the same for all
		for y := 0; y < m.Height; y += step {
			down := float32((float64(y) - camera.Cy) / camera.Focal)
			for x := 0; x < m.Width; x += step {
				i := y*m.Width + x
				z, pixel := m.Depth[i], view.Pix[i*view.Channels:]
				right := float32((float64(x) - camera.Cx) / camera.Focal)
				if mapfile.Known(z) && !yield(Point{z * right, z * down, z, pixel[0], pixel[next], pixel[2*next]}) {
					return
				}
			}
		}
	}
}

const plyHeader = `ply
format binary_little_endian 1.0
comment metres from the left eye; x right, y down, z forward
element vertex %d
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
end_header
`

// EncodePLY writes every point of a map.
func EncodePLY(w io.Writer, m *sink.Map) error {
	count := 0
	for range Points(m, 1) {
		count++
	}
	block := fmt.Appendf(nil, plyHeader, count)
	for p := range Points(m, 1) {
		if block = append(p.AppendPosition(block), p.R, p.G, p.B); len(block) >= 1<<16 {
			if _, err := w.Write(block); err != nil {
				return err
			}
			block = block[:0]
		}
	}
	_, err := w.Write(block)
	return err
}
