package mavlink

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/saddle-vision/saddle/config"
)

const (
	writePatience = 250 * time.Millisecond // half of what autopilots allow between messages
	dialPatience  = 3 * time.Second        // for looking up a name
	retryAfter    = 500 * time.Millisecond
)

type connection interface {
	io.ReadWriteCloser
	SetWriteDeadline(time.Time) error
}

// link sends and receives messages. It connects when it has one to send, and again after any failure.
type link struct {
	options config.MAVLink
	hear    func(received)

	mu       sync.Mutex
	conn     connection // nil while disconnected
	deaf     chan error // tells why conn can no longer be read, and is then closed
	sequence byte
	failure  error
	retry    time.Time
}

// send drops a message that expires while it waits for the link.
func (l *link) send(ctx context.Context, m message, expires time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Now().Before(l.retry) {
		return l.failure
	}
	err := l.connect(ctx)
	if err == nil && time.Now().Before(expires) {
		err = l.write(m)
	}
	if err == nil {
		return nil
	}
	l.disconnect()
	l.failure, l.retry = fmt.Errorf("cannot send MAVLink to %s: %w%s", l.options.Address, err, remedy(err)), time.Now().Add(retryAfter)
	return l.failure
}

func (l *link) connect(ctx context.Context) (err error) {
	switch {
	case l.conn != nil:
		// A UDP socket reports a refused packet to whichever comes first, a read or a write.
		select {
		case err = <-l.deaf:
		default:
		}
		return err
	case strings.HasPrefix(l.options.Address, "/"):
		l.conn, err = openSerial(l.options.Address, l.options.Baud)
	default:
		l.conn, err = (&net.Dialer{Timeout: dialPatience}).DialContext(ctx, "udp", strings.TrimPrefix(strings.ToLower(l.options.Address), "udp://"))
	}
	if err == nil {
		l.deaf = make(chan error, 1)
		go func(conn connection, deaf chan<- error) {
			defer close(deaf)
			deaf <- receive(conn, l.hear)
		}(l.conn, l.deaf)
	}
	return err
}

func (l *link) write(m message) error {
	if err := l.conn.SetWriteDeadline(time.Now().Add(writePatience)); err != nil {
		return err
	}
	_, err := l.conn.Write(m.packet(l.sequence, byte(l.options.System), byte(l.options.Component)))
	l.sequence++
	return err
}

func (l *link) disconnect() {
	if l.conn != nil {
		_ = l.conn.Close()
		<-l.deaf //nolint:errcheck // the reader ends because of the Close
		l.conn = nil
	}
}

func remedy(err error) string {
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "; is the autopilot or its router listening on that port?"
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, io.EOF), errors.Is(err, syscall.EIO):
		return "; is it plugged in?"
	case errors.Is(err, fs.ErrPermission):
		return "; add the user to the group dialout"
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "; the other end has stopped reading"
	}
	return ""
}

// serialPort works through a descriptor of its own, because the library's writes have no deadline.
type serialPort struct {
	*os.File
	line serial.Port
}

func openSerial(path string, baud int) (connection, error) {
	file, err := os.OpenFile(path, os.O_RDWR|syscall.O_NOCTTY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	line, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	if err != nil {
		file.Close()
		return nil, err
	}
	return &serialPort{File: file, line: line}, nil
}

// Close discards what is unsent: it would arrive stale, and the kernel would wait for it.
func (p *serialPort) Close() error {
	return errors.Join(p.line.ResetOutputBuffer(), p.File.Close(), p.line.Close())
}
