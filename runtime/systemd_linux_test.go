package runtime

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
)

const watchdog = 80 * time.Millisecond

// listenAsSystemd returns what collects the notifications.
func listenAsSystemd(t *testing.T) *running {
	t.Helper()
	folder, _ := os.MkdirTemp("", "notify") // a socket's path must be short
	address := &net.UnixAddr{Name: filepath.Join(folder, "socket"), Net: "unixgram"}
	socket, err := net.ListenUnixgram(address.Net, address)
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("NOTIFY_SOCKET", address.Name)
	t.Setenv("WATCHDOG_USEC", "80000")
	t.Setenv("WATCHDOG_PID", "")
	heard := new(running)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message := make([]byte, 4096); ; {
			n, err := socket.Read(message)
			if err != nil {
				return
			}
			_, _ = heard.Write(append(message[:n], '\n'))
		}
	})
	t.Cleanup(func() { socket.Close(); listening.Wait(); os.RemoveAll(folder) })
	return heard
}

func (r *running) awaitMore(t *testing.T, text string, more int) {
	t.Helper()
	want := r.logged(text) + more
	eventually(t, text, func() bool { return r.logged(text) >= want })
}

func TestSystemdHearsOfEachStep(t *testing.T) {
	systemd, c, cam := listenAsSystemd(t), small(), new(camera)
	r := launch(t, c, cam.source(brisk))
	hears := func(text string) { eventually(t, text, func() bool { return systemd.logged(text) > 0 }) }
	// Waiting for a camera is no hang.
	hears("READY=1\n")
	hears("STATUS=camera failed: test camera: unplugged\n")
	systemd.awaitMore(t, "WATCHDOG=1\n", 3)
	cam.show(wall(2))
	hears(" maps, the latest in ")
	if err := r.change(c); err != nil {
		t.Fatal(err)
	}
	r.stop()
	hears("STOPPING=1\n")
	_, afterReload, _ := strings.Cut(systemd.text.String(), "RELOADING=1\nMONOTONIC_USEC=")
	if err := r.Wait(); err != nil || !strings.Contains(afterReload, "READY=1") {
		t.Errorf("%v after\n%s", err, &systemd.text)
	}
}

func TestStuckFrameLoopStarvesTheWatchdog(t *testing.T) {
	systemd, c, strobe := listenAsSystemd(t), small(), newLine(t, "flash")
	c.GPIO.Strobe, c.MaxAge = "flash", time.Second
	r := launch(t, c)
	r.next()
	systemd.awaitMore(t, "WATCHDOG=1", 3)

	strobe.jam.Lock()
	eventually(t, "the rest of the daemon to notice", func() bool { return strings.Contains(r.Status().Problem, "stale") })
	before := systemd.logged("WATCHDOG=1")
	time.Sleep(10 * watchdog)
	// A slow machine may deliver a last feed or two this late; a live loop would send some thirty.
	if fed := systemd.logged("WATCHDOG=1") - before; fed > 2 {
		t.Errorf("the watchdog was fed %d times while the loop was stuck", fed)
	}
	strobe.jam.Unlock()
	systemd.awaitMore(t, "WATCHDOG=1", 3)
}

func TestAHostCanKeepTheDaemonFromSystemd(t *testing.T) {
	systemd := listenAsSystemd(t)
	d, err := Host{NoSystemd: true, Sources: []capture.Source{file(wall(2))}}.Start(t.Context(), small())
	if err != nil {
		t.Fatal(err)
	}
	_ = d.Reload(func() (config.Config, error) { return small(), nil })
	if err := d.Wait(); err != nil {
		t.Fatal(err)
	}
	newSupervisor(true).notify("LAST") // the socket keeps the order
	eventually(t, "the last message", func() bool { return systemd.logged("LAST") > 0 })
	if systemd.logged("\n") != 1 {
		t.Errorf("systemd heard %q", &systemd.text)
	}
}
