// Package v4l2 reads Linux cameras through the kernel's own interface, without cgo. OpenCV hides what
// a robot needs of it: damaged frames, frames that wait, the list of modes, and multi-planar drivers.
package v4l2

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"time"
	"unsafe"
)

// ErrNoCamera is the error for a node that gives no pictures.
var ErrNoCamera = errors.New("it does not open as a camera; it may be a camera's second node, which carries no pictures")

// driver is the system calls on an open node.
type driver interface {
	ioctl(request uintptr, argument unsafe.Pointer) error
	mmap(offset int64, length int) ([]byte, error)
	// wait returns when a frame may be ready, or after a short while.
	wait() error
	// now reads the clock by which frames are stamped.
	now() time.Duration
	// close also undoes each mmap, and so ends the stream.
	close() error
}

// Device is an open camera. One goroutine uses it.
type Device struct {
	// Driver is the kernel driver's name, such as "uvcvideo".
	Driver string

	driver  driver
	typ     uint32 // of its buffers
	buffers [][]byte
	// The kernel is given these by address, so they stay off the stack.
	buffer buffer
	plane  plane
}

// Open opens a node such as /dev/video0. It disturbs no program that is reading it.
func Open(path string) (*Device, error) {
	node, err := openNode(path)
	if err != nil {
		return nil, err
	}
	return newDevice(node)
}

func newDevice(node driver) (*Device, error) {
	var c capability
	err := node.ioctl(vidiocQuerycap, unsafe.Pointer(&c))
	if c.capabilities&capDeviceCaps != 0 {
		c.capabilities = c.deviceCaps
	}
	if err != nil || c.capabilities&(capVideoCapture|capVideoCaptureMplane) == 0 || c.capabilities&capStreaming == 0 {
		return nil, errors.Join(ErrNoCamera, node.close())
	}
	d := &Device{Driver: strings.TrimRight(string(c.driver[:]), "\x00"), driver: node, typ: bufTypeVideoCapture}
	if c.capabilities&capVideoCapture == 0 {
		d.typ = bufTypeVideoCaptureMplane
	}
	return d, nil
}

// Close stops the camera.
func (d *Device) Close() error { return d.driver.close() }

// MultiPlanar reports whether the driver has only the multi-planar interface, as Rockchip's have.
func (d *Device) MultiPlanar() bool { return d.typ == bufTypeVideoCaptureMplane }

func call[T any](d *Device, request uintptr, argument *T) error {
	return d.driver.ioctl(request, unsafe.Pointer(argument))
}

func fourCC(name string) uint32 { return binary.LittleEndian.Uint32(fmt.Appendf(nil, "%-4s", name)) }

func formatName(code uint32) string {
	const bigEndian = 1 << 31
	if code&bigEndian != 0 {
		return formatName(code&^bigEndian) + "BE"
	}
	return strings.TrimRight(string(binary.LittleEndian.AppendUint32(nil, code)), " ")
}
