package mapfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

// Steps of a 16-bit PNG to the pixel or metre. Disparity and flow follow KITTI, depth follows ROS.
const (
	disparitySteps = 256
	depthSteps     = 1000
	flowSteps      = 64
	flowZero       = 1 << 15
)

// quantize reports false for a value that 16 bits cannot hold.
func quantize(value float32, steps, zero float64) (uint16, bool) {
	if level := float64(value)*steps + zero + 0.5; level > 0 && level < math.MaxUint16+1 {
		return uint16(level), true
	}
	return 0, false
}

// Millimetres converts a depth to 16 bits: 0 where it is unknown or beyond 65.535 m.
func Millimetres(metres float32) uint16 {
	level, _ := quantize(metres, depthSteps, 0)
	return level
}

// BeyondMillimetres counts the measured depths that a PNG cannot hold and marks as unknown. Most
// outdoor maps have some, so this is a matter for a warning.
func (m Map) BeyondMillimetres() (count int) {
	for _, metres := range m.Values {
		if Known(metres) && Millimetres(metres) == 0 {
			count++
		}
	}
	return count
}

func (m Map) bounds() image.Rectangle { return image.Rect(0, 0, m.Width, m.Height) }

func encodeDepthPNG(w io.Writer, m Map) error {
	picture := image.NewGray16(m.bounds())
	for i, metres := range m.Values {
		binary.BigEndian.PutUint16(picture.Pix[2*i:], Millimetres(metres))
	}
	return imagefile.EncodePNG(w, picture)
}

func encodeDisparityPNG(w io.Writer, m Map) error {
	picture := image.NewGray16(m.bounds())
	for i, disparity := range m.Values {
		if !Known(disparity) {
			continue
		}
		level, fits := quantize(disparity, disparitySteps, 0)
		if !fits {
			return fmt.Errorf("a KITTI PNG holds disparities from 0 to under 256, not %.2f; use .pfm or .npy", disparity)
		}
		binary.BigEndian.PutUint16(picture.Pix[2*i:], max(level, 1)) // 0 would mean invalid
	}
	return imagefile.EncodePNG(w, picture)
}

func encodeFlowPNG(w io.Writer, m Map) error {
	picture := image.NewRGBA64(m.bounds())
	for i, u := range m.U {
		c := color.RGBA64{A: math.MaxUint16} // opaque, so the file has three channels
		if v := m.V[i]; Known(u) && Known(v) {
			red, uFits := quantize(u, flowSteps, flowZero)
			green, vFits := quantize(v, flowSteps, flowZero)
			if !uFits || !vFits {
				return fmt.Errorf("a KITTI PNG holds flow under 512 pixels, not (%.2f, %.2f); use .flo or .npy", u, v)
			}
			c.R, c.G, c.B = red, green, 1
		}
		picture.SetRGBA64(i%m.Width, i/m.Width, c)
	}
	return imagefile.EncodePNG(w, picture)
}

func encodeLabelPNG(w io.Writer, m Map) error {
	return imagefile.EncodePNG(w, &image.Gray{Pix: m.Labels, Stride: m.Width, Rect: m.bounds()})
}

func decodePicture(r io.Reader, kind Kind) (image.Image, Map, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, Map{}, err
	}
	picture, err := imagefile.Decode(data)
	if err != nil {
		return nil, Map{}, err
	}
	return picture, Map{Kind: kind, Width: picture.Bounds().Dx(), Height: picture.Bounds().Dy()}, nil
}

func decodeScalarPNG(r *bufio.Reader, kind Kind) (Map, error) {
	picture, m, err := decodePicture(r, kind)
	if err != nil {
		return m, err
	}
	steps, unknown := float32(disparitySteps), infinity
	if kind == Depth {
		steps, unknown = depthSteps, nan
	}
	gray, ok := picture.(*image.Gray16)
	if !ok {
		return m, fmt.Errorf("the scale of this PNG is unknown; store %s × %g as 16-bit grey, or use .pfm", kind, steps)
	}
	m.Values = make([]float32, m.Width*m.Height)
	for i := range m.Values {
		m.Values[i] = unknown
		if level := binary.BigEndian.Uint16(gray.Pix[2*i:]); level > 0 {
			m.Values[i] = float32(level) / steps
		}
	}
	return m, nil
}

func decodeFlowPNG(r *bufio.Reader, kind Kind) (Map, error) {
	picture, m, err := decodePicture(r, kind)
	if err != nil {
		return m, err
	}
	deep, ok := picture.(*image.RGBA64)
	if !ok {
		return m, errors.New("not a KITTI flow PNG, which has three channels of 16 bits")
	}
	m.U, m.V = make([]float32, m.Width*m.Height), make([]float32, m.Width*m.Height)
	for i := range m.U {
		m.U[i], m.V[i] = nan, nan
		if c := deep.RGBA64At(i%m.Width, i/m.Width); c.B > 0 {
			m.U[i], m.V[i] = (float32(c.R)-flowZero)/flowSteps, (float32(c.G)-flowZero)/flowSteps
		}
	}
	return m, nil
}

func decodeLabelPNG(r *bufio.Reader, kind Kind) (Map, error) {
	picture, m, err := decodePicture(r, kind)
	if err != nil {
		return m, err
	}
	var pix []uint8
	var stride int
	switch p := picture.(type) {
	case *image.Gray:
		pix, stride = p.Pix, p.Stride
	case *image.Paletted:
		pix, stride = p.Pix, p.Stride
	default:
		return m, errors.New("class numbers must be stored as 8-bit grey or as palette indices")
	}
	for y := range m.Height {
		m.Labels = append(m.Labels, pix[y*stride:][:m.Width]...)
	}
	return m, nil
}
