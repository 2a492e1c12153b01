package v4l2

import (
	"errors"
	"io/fs"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pollMS bounds a wait, so that a reader notices that it is no longer wanted.
const pollMS = 100

// node is no os.File, because Go would poll it at once, which makes a driver start to stream.
type node struct {
	fd     int
	mapped [][]byte
}

func openNode(path string) (driver, error) {
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return &node{fd: fd}, nil
}

func (n *node) ioctl(request uintptr, argument unsafe.Pointer) error {
	for {
		switch _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(n.fd), request, uintptr(argument)); errno {
		case 0:
			return nil
		case unix.EINTR:
		default:
			return errno
		}
	}
}

func (n *node) mmap(offset int64, length int) ([]byte, error) {
	data, err := unix.Mmap(n.fd, offset, length, unix.PROT_READ, unix.MAP_SHARED)
	if err == nil {
		n.mapped = append(n.mapped, data)
	}
	return data, err
}

func (n *node) wait() error {
	polled := []unix.PollFd{{Fd: int32(n.fd), Events: unix.POLLIN}}
	if _, err := unix.Poll(polled, pollMS); err != nil && !errors.Is(err, unix.EINTR) {
		return err
	}
	if polled[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0 {
		return unix.ENODEV
	}
	return nil
}

func (*node) now() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // this clock always exists
	return time.Duration(now.Nano())
}

func (n *node) close() (err error) {
	for _, data := range n.mapped {
		err = errors.Join(err, unix.Munmap(data))
	}
	return errors.Join(err, unix.Close(n.fd))
}
