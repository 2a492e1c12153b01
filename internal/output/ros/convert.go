package ros

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/sink"
)

// Converter makes the messages of maps in memory that it reuses. One goroutine uses it.
type Converter struct {
	options       config.ROSMessages
	topics        []Topic
	link, optical string // frames: level with x forward, and the left eye's with z forward
	header        Header

	data      []byte
	image     Image
	disparity disparityImage
	info      cameraInfo
	cloud     pointCloud2
	tf        tfMessage
	scan      laserScan
}

// NewConverter takes checked options and a selection of topics; nil selects all.
func NewConverter(options config.ROSMessages, selection []string) *Converter {
	return &Converter{
		options: options, topics: selectTopics(options.Name, selection),
		link: options.Name + "_link", optical: options.Name + "_optical_frame",
	}
}

// Message returns a map's message on one of its Topics, valid until the next call.
func (c *Converter) Message(topic *Topic, m *sink.Map) any {
	c.header = Header{timeOf(m.Captured), c.optical}
	c.data = c.data[:0]
	return topic.build(c, m)
}

func timeOf(t time.Time) Time { return Time{int32(t.Unix()), uint32(t.Nanosecond())} }

func (c *Converter) picture(width, height int, encoding string, data []byte) any {
	c.image = Image{
		Header: c.header, Width: uint32(width), Height: uint32(height),
		Encoding: encoding, Step: uint32(len(data) / height), Data: data,
	}
	return &c.image
}

func (c *Converter) view(v sink.View) any {
	if v.Channels == 4 {
		return c.picture(v.Width, v.Height, "rgba8", v.Pix)
	}
	return c.picture(v.Width, v.Height, "mono8", v.Pix)
}

// floats interleaves planes into a picture.
func (c *Converter) floats(m *sink.Map, encoding string, planes ...[]float32) any {
	pixelBytes := 4 * len(planes)
	c.data = slices.Grow(c.data, pixelBytes*len(planes[0]))[:pixelBytes*len(planes[0])]
	for channel, plane := range planes {
		data := c.data[4*channel:]
		for i, value := range plane {
			binary.LittleEndian.PutUint32(data[i*pixelBytes:], math.Float32bits(value))
		}
	}
	return c.picture(m.Width, m.Height, encoding, c.data)
}

func (c *Converter) millimetres(m *sink.Map) any {
	for _, metres := range m.Depth {
		c.data = binary.LittleEndian.AppendUint16(c.data, mapfile.Millimetres(metres))
	}
	return c.picture(m.Width, m.Height, "16UC1", c.data)
}

const (
	invalidDisparity = -1 // any value under min_disparity means that
	// disparityStep is what stereo_image_proc states for OpenCV's matchers, in pixels. Saddle's
	// disparities are continuous, but readers divide by this.
	disparityStep = 1.0 / 16
)

// adjustedDisparity gives f·t/Z, which includes the difference of the principal points.
func (c *Converter) adjustedDisparity(m *sink.Map) any {
	ft := float32(m.Camera.Focal * m.Camera.Baseline)
	greatest := float32(m.Width)
	if m.Camera.MinDepth > 0 {
		greatest = ft / float32(m.Camera.MinDepth)
	}
	for _, metres := range m.Depth {
		pixels := float32(invalidDisparity)
		if metres > 0 {
			pixels = ft / metres
		}
		c.data = binary.LittleEndian.AppendUint32(c.data, math.Float32bits(pixels))
	}
	c.picture(m.Width, m.Height, "32FC1", c.data)
	c.disparity = disparityImage{
		Header: c.header, Image: c.image, F: float32(m.Camera.Focal), T: float32(m.Camera.Baseline),
		ValidWindow: regionOfInterest{Width: uint32(m.Width), Height: uint32(m.Height)}, MaxDisparity: greatest, DeltaD: disparityStep,
	}
	return &c.disparity
}

func (c *Converter) leftInfo(m *sink.Map) any { return c.eyeInfo(m, m.Camera.Cx, 0) }

func (c *Converter) rightInfo(m *sink.Map) any {
	return c.eyeInfo(m, m.Camera.Cx+m.Camera.Offset, -m.Camera.Focal*m.Camera.Baseline)
}

var noDistortion = make([]float64, 5)

func (c *Converter) eyeInfo(m *sink.Map, cx, tx float64) any {
	f, cy := m.Camera.Focal, m.Camera.Cy
	c.info = cameraInfo{
		Header: c.header, Width: uint32(m.Width), Height: uint32(m.Height),
		DistortionModel: "plumb_bob", D: noDistortion,
		K: [9]float64{f, 0, cx, 0, f, cy, 0, 0, 1},
		R: [9]float64{1, 0, 0, 0, 1, 0, 0, 0, 1},
		P: [12]float64{f, 0, cx, tx, 0, f, cy, 0, 0, 0, 1, 0},
	}
	return &c.info
}

const (
	float32Field = 7
	pointBytes   = 16
)

// By PCL's custom, rgb is blue, green, red and alpha in the four bytes of a float32.
var pointFields = []pointField{{"x", 0, float32Field, 1}, {"y", 4, float32Field, 1}, {"z", 8, float32Field, 1}, {"rgb", 12, float32Field, 1}}

// points lists the measured points alone, so that no reader meets a NaN.
func (c *Converter) points(m *sink.Map) any {
	for p := range cloud.Points(m, c.options.PointStep) {
		c.data = append(p.AppendPosition(c.data), p.B, p.G, p.R, 255)
	}
	c.cloud = pointCloud2{
		Header: c.header, Height: 1, Width: uint32(len(c.data) / pointBytes), Fields: pointFields,
		PointStep: pointBytes, RowStep: uint32(len(c.data)), Data: c.data, IsDense: true,
	}
	return &c.cloud
}
