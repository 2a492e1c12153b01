package mavlink

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// plugIn makes a pseudo-terminal appear at path, and returns its other end.
func plugIn(t *testing.T, path string) *os.File {
	descriptor, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	master := os.NewFile(uintptr(descriptor), "pty")
	t.Cleanup(func() { master.Close() })
	number, err := unix.IoctlGetUint32(descriptor, unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(descriptor, unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		err = os.Symlink(fmt.Sprint("/dev/pts/", number), path)
	}
	if err != nil {
		t.Fatal(err)
	}
	_ = master.SetDeadline(time.Now().Add(patience))
	return master
}

func TestSerialPortThatComesStallsAndGoes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "autopilot")
	s := open(t, path, nil)
	eventually(t, s, says("is it plugged in?"))

	master := plugIn(t, path)
	eventually(t, s, succeeds)
	if _, err := master.Write(make([]byte, 1<<17)); err != nil {
		t.Errorf("the autopilot's telemetry is not read: %v", err)
	}
	// A terminal that is not raw would turn the 10 in this distance of 266 cm into two bytes.
	if err := send(t, s, wall(2.665)); err != nil {
		t.Fatal(err)
	}
	var wire []byte
	for reader, maps := bufio.NewReader(master), 0; maps < 2; {
		head, err := reader.Peek(2)
		if err != nil {
			t.Fatal(err)
		}
		packet := make([]byte, 12+int(head[1]))
		if _, err := io.ReadFull(reader, packet); err != nil {
			t.Fatal(err)
		}
		if wire = append(wire, packet...); isDistances(packet) {
			maps++
		}
	}
	if packets := decode(t, wire); packets[len(packets)-1].Distances[0] != 266 {
		t.Errorf("got %+v", packets)
	}

	eventually(t, s, says("stopped reading"))
	eventually(t, s, succeeds)
	master.Close()
	os.Remove(path)
	eventually(t, s, says("is it plugged in?"))
}
