package v4l2

import (
	"errors"
	"slices"
	"syscall"
	"testing"
	"time"
	"unsafe"
)

// fakeDriver answers as the kernel's documentation says that a driver does.
type fakeDriver struct {
	device   *Device
	caps     uint32
	format   format
	queued   []uint32
	flags    []uint32 // of the frames to come
	memory   [bufferCount][8]byte
	controls map[uint32]int32
	waited   bool
}

const (
	pageSize = 4096
	fakeNow  = 90 * time.Second
)

func (f *fakeDriver) ioctl(request uintptr, argument unsafe.Pointer) error {
	switch request {
	case vidiocQuerycap:
		*(*capability)(argument) = capability{capabilities: capDeviceCaps | capStreaming | capVideoCapture, deviceCaps: f.caps}
	case vidiocEnumFmt, vidiocEnumFramesizes, vidiocEnumFrameintervals:
		return f.enumerate(request, argument)
	case vidiocGFmt:
		*(*format)(argument) = f.format
	case vidiocSFmt:
		asked := (*format)(argument)
		if mp := asked.pixMp(); asked.typ == bufTypeVideoCaptureMplane {
			mp.numPlanes, mp.planeFmt[0].bytesperline, mp.quantization = 1, mp.width+64, quantizationFullRange
		} else {
			asked.pix().bytesperline, asked.pix().colorspace = mp.width+64, colorspaceJPEG
		}
		f.format = *asked
	case vidiocQuerybuf, vidiocQbuf, vidiocDqbuf:
		return f.exchange(request, (*buffer)(argument))
	case vidiocQueryctrl:
		c := (*queryctrl)(argument)
		if _, ok := f.controls[c.id]; !ok {
			return syscall.EINVAL
		}
		c.minimum, c.maximum, c.defaultValue = 10, 210, 32
	case vidiocSCtrl:
		c := (*control)(argument)
		if _, ok := f.controls[c.id]; !ok || c.id == cidExposureAbsolute && f.controls[cidExposureAuto] != exposureManual {
			return syscall.EACCES
		}
		f.controls[c.id] = c.value
	}
	return nil
}

func (f *fakeDriver) enumerate(request uintptr, argument unsafe.Pointer) error {
	switch index := *(*uint32)(argument); {
	case request == vidiocEnumFmt && index < 2:
		(*fmtdesc)(argument).pixelformat = fourCC([]string{"MJPG", "Y16"}[index])
	case request == vidiocEnumFramesizes && index == 0:
		if entry := (*frmsizeenum)(argument); entry.pixelFormat == fourCC("MJPG") {
			entry.typ, entry.size = frmsizeTypeDiscrete, [6]uint32{1280, 480}
		} else {
			entry.typ, entry.size = 3, [6]uint32{400, 800, 8, 16, 600, 8}
		}
	case request == vidiocEnumFrameintervals && index < 2 && (*frmivalenum)(argument).width == 1280:
		(*frmivalenum)(argument).interval[0] = fract{1 + index, 60}
	default:
		return syscall.EINVAL
	}
	return nil
}

func (f *fakeDriver) exchange(request uintptr, b *buffer) error {
	var p plane
	switch request {
	case vidiocQuerybuf:
		p = plane{length: 8, m: uintptr(b.index) * pageSize}
	case vidiocQbuf:
		f.queued = append(f.queued, b.index)
	case vidiocDqbuf:
		if f.waited = !f.waited; f.waited || len(f.flags) == 0 {
			return syscall.EAGAIN
		}
		b.index, b.flags, f.queued, f.flags = f.queued[0], f.flags[0], f.queued[1:], f.flags[1:]
		b.timestamp.sec, b.timestamp.usec, p.bytesused = 80, 500000, 2
		f.memory[b.index][1] = byte(len(f.flags))
	}
	if b.typ == bufTypeVideoCapture {
		b.bytesused, b.length, b.m = p.bytesused, p.length, p.m
	} else if b.m == uintptr(unsafe.Pointer(&f.device.plane)) && b.length == 1 {
		f.device.plane = p
	}
	return nil
}

func (f *fakeDriver) mmap(offset int64, length int) ([]byte, error) {
	return f.memory[offset/pageSize][:length], nil
}

func (f *fakeDriver) wait() error {
	if len(f.flags) == 0 {
		return syscall.ENODEV
	}
	return nil
}

func (*fakeDriver) now() time.Duration { return fakeNow }
func (*fakeDriver) close() error       { return nil }

func open(t *testing.T, f *fakeDriver) *Device {
	t.Helper()
	f.caps |= capStreaming
	var err error
	if f.device, err = newDevice(f); err != nil {
		t.Fatal(err)
	}
	return f.device
}

func TestNodeWithoutPicturesIsRefused(t *testing.T) {
	if _, err := newDevice(&fakeDriver{caps: capStreaming}); !errors.Is(err, ErrNoCamera) {
		t.Error(err)
	}
}

func TestModes(t *testing.T) {
	want := []Mode{{"MJPG", 1280, 480, 60}, {"MJPG", 1280, 480, 30}, {"Y16", 640, 480, 0}, {"Y16", 800, 600, 0}}
	if got := open(t, &fakeDriver{caps: capVideoCapture}).Modes(); !slices.Equal(got, want) {
		t.Error(got)
	}
}

func TestFramesOfBothKindsOfDriver(t *testing.T) {
	for _, caps := range []uint32{capVideoCapture, capVideoCaptureMplane} {
		const stamped = bufFlagTimestampMonotonic
		d := open(t, &fakeDriver{caps: caps, flags: []uint32{stamped, stamped | bufFlagError, 0, stamped, stamped, stamped}})
		want := Mode{"NV12", 640, 480, 29.97}
		if got, err := d.Set(want); err != nil || got != (Layout{want, 704, true}) || d.Start() != nil {
			t.Fatal(got, err)
		}
		for i := range 6 {
			f, err := d.Read(t.Context(), nil)
			if err != nil || f.Damaged != (i == 1) || !f.Damaged && !slices.Equal(f.Data, []byte{0, byte(5 - i)}) {
				t.Fatalf("frame %d is %+v, %v", i, f, err)
			}
			if age := time.Since(f.Time); f.Time.IsZero() != (i == 2) || age < 9500*time.Millisecond {
				t.Errorf("frame %d is %v old", i, age)
			}
		}
		if _, err := d.Read(t.Context(), nil); !errors.Is(err, syscall.ENODEV) {
			t.Errorf("after the unplugging: %v", err)
		}
	}
}

func TestExposureAndGain(t *testing.T) {
	f := &fakeDriver{caps: capVideoCapture, controls: map[uint32]int32{cidExposureAuto: exposureAperturePriority, cidExposureAbsolute: 0, cidGain: 0}}
	d := open(t, f)
	for _, c := range []struct {
		exposure time.Duration
		gain     float64
		want     [3]int32
	}{
		{5 * time.Millisecond, 25, [3]int32{exposureManual, 50, 60}},
		{time.Second, 100, [3]int32{exposureManual, 210, 210}},
		{0, 0, [3]int32{exposureAperturePriority, 210, 32}},
	} {
		err := errors.Join(d.SetExposure(c.exposure), d.SetGain(c.gain))
		if got := [3]int32{f.controls[cidExposureAuto], f.controls[cidExposureAbsolute], f.controls[cidGain]}; got != c.want || err != nil {
			t.Errorf("%+v: %v, %v", c, got, err)
		}
	}
	if clear(f.controls); d.SetExposure(time.Millisecond) == nil || d.SetGain(1) == nil {
		t.Error("a camera without controls took them")
	}
}
