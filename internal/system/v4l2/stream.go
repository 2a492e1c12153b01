package v4l2

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"
	"unsafe"
)

// bufferCount lets a camera go on while the reader is late. Buffers add no age, as Read empties them.
const bufferCount = 4

// Frame is the bytes of one picture.
type Frame struct {
	Data    []byte
	Time    time.Time // by the driver's stamp; zero if that is on no known clock
	Damaged bool      // the driver lost part of it
}

// Start makes the camera send frames in the mode that was set.
func (d *Device) Start() error {
	request := requestbuffers{count: bufferCount, typ: d.typ, memory: memoryMmap}
	if err := call(d, vidiocReqbufs, &request); err != nil {
		return err
	}
	for i := range request.count {
		if err := d.exchange(vidiocQuerybuf, i); err != nil {
			return err
		}
		data, err := d.driver.mmap(int64(uint32(d.plane.m)), int(d.plane.length))
		if err != nil {
			return err
		}
		d.buffers = append(d.buffers, data)
		if err := d.exchange(vidiocQbuf, i); err != nil {
			return err
		}
	}
	return call(d, vidiocStreamon, &d.typ)
}

// exchange makes a request about a buffer. Either kind of driver leaves its answer in d.buffer and d.plane.
func (d *Device) exchange(request uintptr, index uint32) error {
	d.buffer, d.plane = buffer{index: index, typ: d.typ, memory: memoryMmap}, plane{}
	if d.MultiPlanar() {
		d.buffer.m, d.buffer.length = uintptr(unsafe.Pointer(&d.plane)), 1
	}
	err := call(d, request, &d.buffer)
	if !d.MultiPlanar() {
		d.plane = plane{bytesused: d.buffer.bytesused, length: d.buffer.length, m: d.buffer.m}
	}
	return err
}

// Read waits for the next frame, and copies it into the memory of dst.
func (d *Device) Read(ctx context.Context, dst []byte) (Frame, error) {
	for {
		err := d.exchange(vidiocDqbuf, 0)
		if err == nil {
			break
		}
		if errors.Is(err, syscall.EAGAIN) {
			err = errors.Join(d.driver.wait(), ctx.Err())
		}
		if err != nil {
			return Frame{}, err
		}
	}
	b, p := d.buffer, d.plane
	if b.index >= uint32(len(d.buffers)) {
		return Frame{}, fmt.Errorf("the driver filled buffer %d of %d", b.index, len(d.buffers))
	}
	data := d.buffers[b.index]
	frame := Frame{Data: dst[:0], Damaged: b.flags&bufFlagError != 0 || p.dataOffset >= p.bytesused || p.bytesused > uint32(len(data))}
	if !frame.Damaged {
		frame.Data = append(frame.Data, data[p.dataOffset:p.bytesused]...)
	}
	stamp := time.Duration(b.timestamp.sec)*time.Second + time.Duration(b.timestamp.usec)*time.Microsecond
	if b.flags&bufFlagTimestampMask == bufFlagTimestampMonotonic && stamp > 0 {
		frame.Time = time.Now().Add(-max(d.driver.now()-stamp, 0))
	}
	return frame, d.exchange(vidiocQbuf, b.index)
}
