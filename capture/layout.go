package capture

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"maps"
	"slices"
	"strings"
)

// packing describes one raw format.
type packing struct {
	bytes  int  // per pixel of the first plane
	luma   int  // offset of a pixel's luma, or its red
	u, v   int  // offsets of the chroma in a pair of pixels, or of green and blue
	planes int  // after the first, at half the height
	yuv    bool // else grey or RGB
}

var packings = map[string]packing{
	"grey":   {bytes: 1},
	"yuv420": {bytes: 1, planes: 2, yuv: true},
	"nv12":   {bytes: 1, planes: 1, v: 1, yuv: true},
	"yuyv":   {bytes: 2, u: 1, v: 3, yuv: true},
	"uyvy":   {bytes: 2, luma: 1, v: 2, yuv: true},
	"rgb":    {bytes: 3, u: 1, v: 2},
	"bgr":    {bytes: 3, luma: 2, u: 1},
}

// Other programs' names for the same formats.
var packingAliases = map[string]string{
	"gray": "grey", "gray8": "grey", "y8": "grey", "i420": "yuv420", "yuv420p": "yuv420", "yu12": "yuv420",
	"yuy2": "yuyv", "yuyv422": "yuyv", "uyvy422": "uyvy", "rgb24": "rgb", "bgr24": "bgr",
}

func (o Options) layoutName() string {
	name := strings.ToLower(strings.TrimSpace(o.Format))
	return cmp.Or(packingAliases[name], name)
}

func (o Options) namesRawLayout() bool { return packings[o.layoutName()].bytes > 0 }

// layout turns the bytes of a raw frame into a picture.
type layout struct {
	packing
	name                  string
	width, height, stride int
	color                 bool

	view image.Gray
	grey *image.Gray
	rgba *image.RGBA
}

func (o Options) layout() (layout, error) {
	l := layout{packing: packings[o.layoutName()], name: o.layoutName(), width: o.Width, height: o.Height, color: o.Color}
	l.stride = cmp.Or(o.Stride, l.width*l.bytes)
	switch {
	case l.bytes == 0:
		return l, fmt.Errorf("raw frames need a format, one of %q; it is %q", slices.Sorted(maps.Keys(packings)), o.Format)
	case l.width == 0:
		return l, errors.New("raw frames need a width and a height")
	case l.stride < l.width*l.bytes:
		return l, fmt.Errorf("a stride of %d is less than the %d bytes in a row of %d %s pixels", l.stride, l.width*l.bytes, l.width, l.name)
	case l.yuv && l.width%2 != 0, l.planes > 0 && (l.height%2 != 0 || l.stride%2 != 0):
		return l, fmt.Errorf("%s needs even sizes, not %dx%d with a stride of %d", l.name, l.width, l.height, l.stride)
	}
	return l, nil
}

// size returns the number of bytes in a frame.
func (l *layout) size() int {
	if l.planes > 0 {
		return l.stride * l.height / 2 * 3
	}
	return l.stride * l.height
}

func (l *layout) picture(raw []byte) Picture {
	size := image.Pt(l.width, l.height)
	switch {
	case l.bytes == 3 || l.yuv && l.color:
		dst := colorPlane(&l.rgba, size)
		for y := range l.height {
			l.colorRow(dst.row(y), raw, y)
		}
		return Picture{Image: l.rgba, Mode: l.name}
	case l.bytes == 2:
		dst := greyPlane(&l.grey, size)
		for y := range l.height {
			row, src := dst.row(y), raw[y*l.stride+l.luma:]
			for x := range row {
				row[x] = src[2*x]
			}
		}
		return Picture{Image: l.grey, Mode: l.name}
	}
	l.view = image.Gray{Pix: raw, Stride: l.stride, Rect: image.Rectangle{Max: size}}
	return Picture{Image: &l.view, Mode: l.name}
}

func (l *layout) colorRow(dst, raw []byte, y int) {
	row, chroma := raw[y*l.stride:], raw[l.height*l.stride:]
	if !l.yuv {
		for x := range l.width {
			*(*[4]uint8)(dst[4*x:]) = [4]uint8{row[3*x+l.luma], row[3*x+l.u], row[3*x+l.v], 255}
		}
		return
	}
	u, v, step := row[l.u:], row[l.v:], 4
	switch l.planes {
	case 1:
		u, v, step = chroma[y/2*l.stride:], chroma[y/2*l.stride+l.v:], 2
	case 2:
		u, v, step = chroma[y/2*(l.stride/2):], chroma[(l.height/2+y/2)*(l.stride/2):], 1
	}
	for x := range l.width {
		// BT.601 with luma from 16 to 235, as cameras send it, in 1/1024ths.
		luma := 1192*max(int32(row[x*l.bytes+l.luma])-16, 0) + 512
		cb, cr := int32(u[x/2*step])-128, int32(v[x/2*step])-128
		*(*[4]uint8)(dst[4*x:]) = [4]uint8{clip(luma + 1634*cr), clip(luma - 401*cb - 833*cr), clip(luma + 2066*cb), 255}
	}
}

func clip(v int32) uint8 { return uint8(min(max(v>>10, 0), 255)) }
