package capture

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// packing describes one raw format.
type packing struct {
	bytes  int  // per pixel of the first plane
	first  int  // offset of a pixel's luma, or its red
	planes int  // after the first, at half the height
	yuv    bool // else grey or RGB
	bits   int  // of a grey sample in two bytes
}

var packings = map[string]packing{
	"grey":   {bytes: 1},
	"y10":    {bytes: 2, bits: 10},
	"y12":    {bytes: 2, bits: 12},
	"y14":    {bytes: 2, bits: 14},
	"y16":    {bytes: 2, bits: 16},
	"yuv420": {bytes: 1, planes: 2, yuv: true},
	"nv12":   {bytes: 1, planes: 1, yuv: true},
	"yuyv":   {bytes: 2, yuv: true},
	"uyvy":   {bytes: 2, first: 1, yuv: true},
	"rgb":    {bytes: 3},
	"bgr":    {bytes: 3, first: 2},
	"rgba":   {bytes: 4},
}

// The names that FFmpeg, GStreamer and V4L2 have for the same formats.
var packingAliases = map[string]string{
	"gray": "grey", "gray8": "grey", "y8": "grey", "y8i": "y16",
	"gray10le": "y10", "gray12le": "y12", "gray14le": "y14", "gray16le": "y16", "gray16_le": "y16", "gray16": "y16", "grey16": "y16",
	"i420": "yuv420", "yuv420p": "yuv420", "yuvj420p": "yuv420", "yu12": "yuv420",
	"yuy2": "yuyv", "yuyv422": "yuyv", "uyvy422": "uyvy", "rgb24": "rgb", "rgb3": "rgb", "bgr24": "bgr", "bgr3": "bgr",
}

func packingName(format string) string {
	name := strings.ToLower(strings.TrimSpace(format))
	return cmp.Or(packingAliases[name], name)
}

func isRawFormat(format string) bool { return packings[packingName(format)].bytes > 0 }

// layout says where the pixels of a raw frame are.
type layout struct {
	packing
	name                  string
	width, height, stride int
	limited               bool // luma runs from 16 to 235
	stretched             bool // and is spread over 0 to 255 for the grey picture
}

// newLayout takes a stride of 0 for rows without padding.
func newLayout(format string, width, height, stride int) (layout, error) {
	l := layout{packing: packings[packingName(format)], name: packingName(format), width: width, height: height}
	l.stride = cmp.Or(stride, l.width*l.bytes)
	switch {
	case l.bytes == 0:
		return l, fmt.Errorf("raw frames need a format, one of %q; it is %q", slices.Sorted(maps.Keys(packings)), format)
	case l.width == 0:
		return l, errors.New("raw frames need a width and a height")
	case l.stride < l.width*l.bytes:
		return l, fmt.Errorf("a stride of %d is less than the %d bytes in a row of %d %s pixels", l.stride, l.width*l.bytes, l.width, l.name)
	case l.yuv && l.width%2 != 0, l.planes > 0 && (l.height%2 != 0 || l.stride%2 != 0):
		return l, fmt.Errorf("%s needs even sizes, not %dx%d with a stride of %d", l.name, l.width, l.height, l.stride)
	}
	return l, nil
}

// rawLayout is that of the frames in a file or a pipe.
func (o Options) rawLayout(source string) (layout, error) {
	l, err := newLayout(o.Format, o.Width, o.Height, o.Stride)
	if err != nil {
		return l, err
	}
	l.limited = l.yuv && !o.fullRange(rpicamVid.MatchString(source) || strings.EqualFold(o.Format, "yuvj420p"))
	return l.splitBy(o.Split)
}

// fullRange reports whether luma runs from 0 to 255, given what the source implies.
func (o Options) fullRange(implied bool) bool {
	return o.Range == "full" || implied && o.Range != "limited"
}

// splitBy takes each byte for a grey pixel if the eyes are interleaved: such cameras send two eyes
// under the name of a format that has two bytes to a pixel.
func (l layout) splitBy(split string) (layout, error) {
	switch {
	case split != interleaved:
		return l, nil
	case l.bytes > 2 || l.planes > 0:
		return l, fmt.Errorf("eyes that are interleaved by byte need the format grey, yuyv, uyvy or y16, not %s", l.name)
	}
	return layout{packing: packings["grey"], name: l.name, width: l.width * l.bytes, height: l.height, stride: l.stride}, nil
}

// size returns the number of bytes in a frame.
func (l layout) size() int {
	if l.planes > 0 {
		return l.stride * l.height / 2 * 3
	}
	return l.stride * l.height
}
