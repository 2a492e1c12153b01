package v4l2

import "unsafe"

// The structures and numbers of linux/videodev2.h, under its names. A Go int is a C long. A test has
// the C compiler check each size, offset and value against the header.

type capability struct {
	driver       [16]byte
	card         [32]byte
	busInfo      [32]byte
	version      uint32
	capabilities uint32
	deviceCaps   uint32
	_            [3]uint32
}

type fmtdesc struct {
	index, typ, flags uint32
	description       [32]byte
	pixelformat       uint32
	_                 [4]uint32
}

type frmsizeenum struct {
	index, pixelFormat, typ uint32
	// A discrete size has its width and height first. A range has the least, greatest and step of each.
	size [6]uint32
	_    [2]uint32
}

type fract struct{ numerator, denominator uint32 }

type frmivalenum struct {
	index, pixelFormat, width, height, typ uint32
	interval                               [3]fract // the only or the shortest one first
	_                                      [2]uint32
}

type format struct {
	typ uint32
	_   [0]uintptr // the union has members with pointers
	fmt [50]uint32 // a pixFormat or a pixFormatMplane
}

type pixFormat struct {
	width, height, pixelformat, field, bytesperline, sizeimage uint32
	colorspace, priv, flags, ycbcrEnc, quantization, xferFunc  uint32
}

type planePixFormat struct {
	sizeimage, bytesperline uint32
	_                       [6]uint16
}

type pixFormatMplane struct {
	width, height, pixelformat, field, colorspace      uint32
	planeFmt                                           [8]planePixFormat
	numPlanes, flags, ycbcrEnc, quantization, xferFunc uint8
	_                                                  [7]uint8
}

func (f *format) pix() *pixFormat         { return (*pixFormat)(unsafe.Pointer(&f.fmt)) }
func (f *format) pixMp() *pixFormatMplane { return (*pixFormatMplane)(unsafe.Pointer(&f.fmt)) }

type streamparm struct {
	typ, _, _    uint32 // and the capability and the capture mode
	timeperframe fract
	_            [46]uint32
}

type requestbuffers struct {
	count, typ, memory uint32
	_                  [2]uint32
}

type plane struct {
	bytesused, length uint32
	m                 uintptr // the offset for mmap
	dataOffset        uint32
	_                 [11]uint32
}

type buffer struct {
	index, typ, bytesused, flags, field uint32
	timestamp                           struct{ sec, usec int }
	timecode                            [4]uint32
	sequence, memory                    uint32
	m                                   uintptr // the offset for mmap, or the address of the planes
	length                              uint32
	_                                   [2]uint32
}

type queryctrl struct {
	id, typ                              uint32
	name                                 [32]byte
	minimum, maximum, step, defaultValue int32
	flags                                uint32
	_                                    [2]uint32
}

type control struct {
	id    uint32
	value int32
}

// The directions of an ioctl, with its family.
const (
	ior  = 2<<30 | 'V'<<8
	iow  = 1<<30 | 'V'<<8
	iowr = ior | iow
)

const (
	vidiocQuerycap           = ior | unsafe.Sizeof(capability{})<<16
	vidiocEnumFmt            = iowr | unsafe.Sizeof(fmtdesc{})<<16 | 2
	vidiocGFmt               = iowr | unsafe.Sizeof(format{})<<16 | 4
	vidiocSFmt               = iowr | unsafe.Sizeof(format{})<<16 | 5
	vidiocReqbufs            = iowr | unsafe.Sizeof(requestbuffers{})<<16 | 8
	vidiocQuerybuf           = iowr | unsafe.Sizeof(buffer{})<<16 | 9
	vidiocQbuf               = iowr | unsafe.Sizeof(buffer{})<<16 | 15
	vidiocDqbuf              = iowr | unsafe.Sizeof(buffer{})<<16 | 17
	vidiocStreamon           = iow | unsafe.Sizeof(uint32(0))<<16 | 18
	vidiocGParm              = iowr | unsafe.Sizeof(streamparm{})<<16 | 21
	vidiocSParm              = iowr | unsafe.Sizeof(streamparm{})<<16 | 22
	vidiocSCtrl              = iowr | unsafe.Sizeof(control{})<<16 | 28
	vidiocQueryctrl          = iowr | unsafe.Sizeof(queryctrl{})<<16 | 36
	vidiocEnumFramesizes     = iowr | unsafe.Sizeof(frmsizeenum{})<<16 | 74
	vidiocEnumFrameintervals = iowr | unsafe.Sizeof(frmivalenum{})<<16 | 75
)

const (
	capVideoCapture       = 0x1
	capVideoCaptureMplane = 0x1000
	capStreaming          = 0x4000000
	capDeviceCaps         = 0x80000000

	bufTypeVideoCapture       = 1
	bufTypeVideoCaptureMplane = 9
	memoryMmap                = 1
	frmsizeTypeDiscrete       = 1
	colorspaceJPEG            = 7
	quantizationDefault       = 0
	quantizationFullRange     = 1

	bufFlagError              = 0x40
	bufFlagTimestampMask      = 0xe000
	bufFlagTimestampMonotonic = 0x2000

	ctrlFlagDisabled         = 0x1
	cidAutogain              = 0x980912
	cidGain                  = 0x980913
	cidAnalogueGain          = 0x9e0903
	cidExposureAuto          = 0x9a0901
	cidExposureAbsolute      = 0x9a0902
	exposureAuto             = 0
	exposureManual           = 1
	exposureAperturePriority = 3
)
