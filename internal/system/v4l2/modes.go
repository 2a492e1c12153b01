package v4l2

import (
	"fmt"
	"image"
	"math"
	"slices"
)

// maxEntries ends a driver's list that does not end by itself.
const maxEntries = 256

// usualSizes stand for the sizes of a driver that scales to any within a range.
var usualSizes = []image.Point{{320, 240}, {640, 480}, {1280, 480}, {1280, 720}, {1920, 1080}}

// Mode is one way in which a camera can send pictures.
type Mode struct {
	Format        string // a four-letter code such as MJPG
	Width, Height int
	FPS           float64 // 0 if the driver does not say
}

func (m Mode) String() string {
	if m.FPS == 0 {
		return fmt.Sprintf("%dx%d %s", m.Width, m.Height, m.Format)
	}
	return fmt.Sprintf("%dx%d %s %.4g fps", m.Width, m.Height, m.Format, m.FPS)
}

// Formats lists the camera's four-letter codes.
func (d *Device) Formats() (names []string) {
	for i := range uint32(maxEntries) {
		entry := fmtdesc{index: i, typ: d.typ}
		if call(d, vidiocEnumFmt, &entry) != nil {
			break
		}
		names = append(names, formatName(entry.pixelformat))
	}
	return names
}

// Modes lists each format at each of its sizes and rates.
func (d *Device) Modes() (modes []Mode) {
	for _, name := range d.Formats() {
		for _, size := range d.sizes(name) {
			for _, fps := range d.rates(name, size) {
				modes = append(modes, Mode{name, size.X, size.Y, fps})
			}
		}
	}
	return modes
}

func (d *Device) sizes(name string) (sizes []image.Point) {
	for i := range uint32(maxEntries) {
		entry := frmsizeenum{index: i, pixelFormat: fourCC(name)}
		if call(d, vidiocEnumFramesizes, &entry) != nil {
			break
		}
		s := entry.size
		if entry.typ == frmsizeTypeDiscrete {
			sizes = append(sizes, image.Pt(int(s[0]), int(s[1])))
			continue
		}
		fits := func(n int, least, most, step uint32) bool {
			return uint32(n) >= least && uint32(n) <= most && (uint32(n)-least)%max(step, 1) == 0
		}
		largest := image.Pt(int(s[1]), int(s[4]))
		return append(slices.DeleteFunc(slices.Clone(usualSizes), func(p image.Point) bool {
			return p == largest || !fits(p.X, s[0], s[1], s[2]) || !fits(p.Y, s[3], s[4], s[5])
		}), largest)
	}
	if present := (format{typ: d.typ}); sizes == nil && call(d, vidiocGFmt, &present) == nil {
		sizes = append(sizes, image.Pt(int(present.pix().width), int(present.pix().height)))
	}
	return sizes
}

func (d *Device) rates(name string, size image.Point) (rates []float64) {
	for i := range uint32(maxEntries) {
		entry := frmivalenum{index: i, pixelFormat: fourCC(name), width: uint32(size.X), height: uint32(size.Y)}
		if call(d, vidiocEnumFrameintervals, &entry) != nil {
			break
		}
		rates = append(rates, entry.interval[0].rate())
	}
	if rates == nil {
		return []float64{0}
	}
	return rates
}

func (interval fract) rate() float64 {
	if interval.numerator == 0 {
		return 0
	}
	return float64(interval.denominator) / float64(interval.numerator)
}

// Layout says how the frames of a mode lie in memory.
type Layout struct {
	Mode
	Stride    int  // bytes in a row of the first plane
	FullRange bool // luma runs from 0 to 255, not from 16 to 235
}

// Set asks for a mode, in which zeros leave the size or the rate as it is. The driver gives the
// nearest that it has.
func (d *Device) Set(want Mode) (Layout, error) {
	f := format{typ: d.typ}
	if err := call(d, vidiocGFmt, &f); err != nil {
		return Layout{}, err
	}
	// Both kinds of format begin alike. The driver works out what is left at zero.
	asked := pixFormat{width: f.pix().width, height: f.pix().height, pixelformat: fourCC(want.Format)}
	if want.Width > 0 {
		asked.width, asked.height = uint32(want.Width), uint32(want.Height)
	}
	f = format{typ: d.typ}
	*f.pix() = asked
	if err := call(d, vidiocSFmt, &f); err != nil {
		return Layout{}, err
	}
	got := *f.pix()
	if mp := f.pixMp(); d.MultiPlanar() {
		if mp.numPlanes != 1 {
			return Layout{}, fmt.Errorf("%s has its planes in %d buffers; choose a format that has one, such as NV12", formatName(mp.pixelformat), mp.numPlanes)
		}
		got.bytesperline, got.colorspace, got.quantization = mp.planeFmt[0].bytesperline, mp.colorspace, uint32(mp.quantization)
	}
	return Layout{
		Mode:      Mode{formatName(got.pixelformat), int(got.width), int(got.height), d.setRate(want.FPS)},
		Stride:    int(got.bytesperline),
		FullRange: got.quantization == quantizationFullRange || got.quantization == quantizationDefault && got.colorspace == colorspaceJPEG,
	}, nil
}

// setRate returns the rate obtained. Many drivers have no say in it.
func (d *Device) setRate(fps float64) float64 {
	const steps = 1000 // to a frame a second
	parm, request := streamparm{typ: d.typ}, vidiocGParm
	if fps > 0 {
		parm.timeperframe, request = fract{steps, uint32(math.Round(steps * fps))}, vidiocSParm
	}
	if call(d, request, &parm) != nil {
		return 0
	}
	return parm.timeperframe.rate()
}
