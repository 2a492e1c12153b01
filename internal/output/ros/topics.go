package ros

import (
	"iter"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/sink"
)

// The topics, below the name, from which a recording is replayed.
const (
	RawLeft  = catalog.RawLeft
	RawRight = catalog.RawRight
)

// Topic is a stream of messages.
type Topic struct {
	ID   uint16 // from 1, the same in every run
	Name string // such as /saddle/depth/image
	Type Type
	// Latched says that a subscriber who joins late gets the last message.
	Latched bool

	has   func(*sink.Map) bool
	build func(*Converter, *sink.Map) any
}

var (
	imageType = typeOf[Image]()
	infoType  = typeOf[cameraInfo]()
)

// A picture comes before its camera_info, and the right eye after the left.
var catalogue = []struct {
	name  string
	kind  Type
	has   func(*sink.Map) bool
	build func(*Converter, *sink.Map) any
}{
	{"tf", typeOf[tfMessage](), hasDepth, (*Converter).frames},
	{RawLeft, imageType, func(m *sink.Map) bool { return len(m.Raw[0].Pix) > 0 }, func(c *Converter, m *sink.Map) any { return c.view(m.Raw[0]) }},
	{RawRight, imageType, func(m *sink.Map) bool { return len(m.Raw[1].Pix) > 0 }, func(c *Converter, m *sink.Map) any { return c.view(m.Raw[1]) }},
	{"left/image_rect", imageType, func(m *sink.Map) bool { return len(m.Views[0].Pix) > 0 }, func(c *Converter, m *sink.Map) any { return c.view(m.Views[0]) }},
	{"left/camera_info", infoType, hasDepth, (*Converter).leftInfo},
	{"right/image_rect", imageType, func(m *sink.Map) bool { return len(m.Views[1].Pix) > 0 }, func(c *Converter, m *sink.Map) any { return c.view(m.Views[1]) }},
	{"right/camera_info", infoType, hasDepth, (*Converter).rightInfo},
	{"depth/image", imageType, hasDepth, func(c *Converter, m *sink.Map) any { return c.floats(m, "32FC1", m.Depth) }},
	{"depth/image_raw", imageType, hasDepth, (*Converter).millimetres},
	{"depth/camera_info", infoType, hasDepth, (*Converter).leftInfo},
	{"disparity", imageType, func(m *sink.Map) bool { return len(m.Disparity) > 0 }, func(c *Converter, m *sink.Map) any { return c.floats(m, "32FC1", m.Disparity) }},
	{"confidence", imageType, func(m *sink.Map) bool { return len(m.Confidence) > 0 }, func(c *Converter, m *sink.Map) any { return c.picture(m.Width, m.Height, "mono8", m.Confidence) }},
	{"points", typeOf[pointCloud2](), hasDepth, (*Converter).points},
	{"scan", typeOf[laserScan](), hasScan, (*Converter).laser},
	{"flow", imageType, func(m *sink.Map) bool { return len(m.U) > 0 }, func(c *Converter, m *sink.Map) any { return c.floats(m, "32FC2", m.U, m.V) }},
	{"labels", imageType, func(m *sink.Map) bool { return len(m.Labels) > 0 }, func(c *Converter, m *sink.Map) any { return c.picture(m.Width, m.Height, "mono8", m.Labels) }},
	{"disparity_image", typeOf[disparityImage](), hasDepth, (*Converter).adjustedDisparity},
}

func hasDepth(m *sink.Map) bool { return m.Camera != nil && len(m.Depth) > 0 }

func selectTopics(name string, selection []string) (topics []Topic) {
	for i, t := range catalogue {
		if selection != nil && !slices.Contains(selection, t.name) {
			continue
		}
		topic := Topic{ID: uint16(i + 1), Name: "/" + name + "/" + t.name, Type: t.kind, has: t.has, build: t.build}
		if t.name == "tf" {
			topic.Name = "/tf"
		}
		topics = append(topics, topic)
	}
	return topics
}

// Topics yields the selected topics for which a map has a message.
func (c *Converter) Topics(m *sink.Map) iter.Seq[*Topic] {
	return func(yield func(*Topic) bool) {
		for i := range c.topics {
			if c.topics[i].has(m) && !yield(&c.topics[i]) {
				return
			}
		}
	}
}
