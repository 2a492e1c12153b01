package capture

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

const livePipeline = "videotestsrc is-live=true pattern=snow ! video/x-raw,width=66,height=48"

func TestVideoGivesEveryFrameExactly(t *testing.T) {
	program, path, data := workertest.Path(t), filepath.Join(t.TempDir(), "a:b !.avi"), noise(12*32*66*3)
	want := python(t, data, `
video = cv2.VideoWriter(%q, cv2.CAP_FFMPEG, cv2.VideoWriter_fourcc(*"FFV1"), 10, (66, 32))
for frame in raw.reshape(12, 32, 66, 3):
    video.write(frame)
    out(cv2.cvtColor(frame[:, :33], cv2.COLOR_BGR2RGBA))
    out(cv2.cvtColor(frame[:, 33:], cv2.COLOR_BGR2GRAY))
video.release()`, path)
	s := start(t, Options{Source: path, Worker: program, Split: "side-by-side", Color: true})
	var got []byte
	n, err := s.all(func(f *Frame) { got = append(append(got, f.Color.Pix...), f.Right.Pix...) })
	if n != 12 || !errors.Is(err, io.EOF) || s.Live() || !strings.HasPrefix(s.Status().Mode, "66x32") {
		t.Fatalf("%d frames, then %v; %+v", n, err, s.Status())
	}
	checkClose(t, "video", got, want, 1)

	_, err = start(t, Options{Source: write(t, t.TempDir(), "junk.mp4", data[:999]), Worker: program}).all(nil)
	if !strings.Contains(err.Error(), "junk.mp4: OpenCV cannot read it") {
		t.Error(err)
	}
}

func TestOnlyACutVideoEndsInAnError(t *testing.T) {
	t.Parallel()
	// OpenCV gives a whole transport stream a frame count that is far too high.
	for name, codec := range map[string]string{"a.avi": "MJPG", "a.mkv": "FFV1", "a.ts": "mp4v"} {
		program, folder := workertest.Path(t), t.TempDir()
		path := filepath.Join(folder, name)
		python(t, noise(25*96*128*3), `
video = cv2.VideoWriter(%q, cv2.CAP_FFMPEG, cv2.VideoWriter_fourcc(*%q), 30, (128, 96))
for frame in raw.reshape(25, 96, 128, 3):
    video.write(frame)
video.release()`, path, codec)
		if n, err := start(t, Options{Source: path, Worker: program}).all(func(*Frame) {}); n != 25 || !errors.Is(err, io.EOF) {
			t.Errorf("%s: %d frames, then %v", name, n, err)
		}
		whole, err := os.ReadFile(path)
		must(t, err)
		n, err := start(t, Options{Source: write(t, folder, name, whole[:len(whole)/2]), Worker: program}).all(func(*Frame) {})
		if want := fmt.Sprintf("%s: after %d frames, it is cut short", name, n); n == 0 || !strings.Contains(err.Error(), want) {
			t.Errorf("half of %s: %d frames, then %v", name, n, err)
		}
	}
}

func TestPipelines(t *testing.T) {
	t.Parallel()
	program := workertest.Path(t)
	for _, color := range []bool{false, true} {
		s := start(t, Options{Source: "videotestsrc num-buffers=7 pattern=red ! video/x-raw,format=RGB,width=66,height=48", Worker: program, Color: color})
		n, err := s.all(func(f *Frame) {
			if grey := f.Left.Pix[66*48-1]; grey < 70 || grey > 85 || color && !bytes.HasSuffix(f.Color.Pix, []byte{255, 0, 0, 255}) {
				t.Errorf("red became %d", grey)
			}
		})
		if n != 7 || !errors.Is(err, io.EOF) {
			t.Errorf("%d frames, then %v", n, err)
		}
	}
	s := start(t, Options{Source: "nosuchsrc user-pw=hunter2 ! queue", Worker: program})
	if status := s.await(Failed, `no element "nosuchsrc"`); strings.Contains(fmt.Sprintf("%#v", status), "hunter2") {
		t.Error(status)
	}
}

// webcam serves MJPEG behind a password, with the fault that is stored in it.
type webcam struct{ fault atomic.Value }

func (c *webcam) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if _, password, _ := r.BasicAuth(); password != "hunter2" {
		w.Header().Set("WWW-Authenticate", `Basic realm="camera"`)
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary=frame")
	for n := 0; sleep(r.Context(), 20*time.Millisecond); n++ {
		img := image.NewGray(image.Rect(0, 0, 64, 48))
		switch c.fault.Load() {
		case Failed:
			return
		case Stalled:
			continue
		case Frozen:
			n = 0
		case Resized:
			img = image.NewGray(image.Rect(0, 0, 48, 32))
		}
		copy(img.Pix, bytes.Repeat([]byte{byte(5 * n)}, 999))
		var part bytes.Buffer
		_ = jpeg.Encode(&part, img, nil)
		fmt.Fprintf(w, "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n", part.Len(), part.Bytes())
		w.(http.Flusher).Flush()
	}
}

func TestNetworkCameraFaults(t *testing.T) {
	t.Parallel()
	camera := new(webcam)
	server := httptest.NewServer(camera)
	t.Cleanup(server.Close)
	o := Options{Source: strings.Replace(server.URL, "//", "//me:hunter2@", 1) + "/video", Worker: workertest.Path(t), Freeze: 300 * time.Millisecond}
	s := start(t, o)
	for _, state := range []State{Failed, Stalled, Frozen, Resized} {
		for range 5 {
			s.next()
		}
		epoch := s.frame.Epoch
		camera.fault.Store(state)
		s.await(state, "me:xxxxx@")
		if state != Resized {
			camera.fault.Store(Running)
		}
		for s.frame.Epoch == epoch {
			s.next()
		}
	}
	if s.frame.Left.Rect.Dx() != 48 {
		t.Errorf("size %v after the change", s.frame.Left.Rect)
	}
	s.Close()
	if all := fmt.Sprintf("%#v", s.told); strings.Contains(all, "hunter2") {
		t.Error(all)
	}

	o.Source = strings.Replace(o.Source, "hunter2", "hunter3", 1)
	if status := start(t, o).await(Failed, "check the address, the password"); strings.Contains(status.Detail, "hunter3") {
		t.Error(status)
	}
}

func TestRTSPFromGStreamersServer(t *testing.T) {
	t.Parallel()
	server := exec.CommandContext(t.Context(), "/usr/bin/python3", "-uc", `
import gi
gi.require_version("Gst", "1.0"); gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer as R
Gst.init(None)
server, media, auth, token = R.RTSPServer(address="127.0.0.1", service="0"), R.RTSPMediaFactory(), R.RTSPAuth(), R.RTSPToken()
media.set_launch("( videotestsrc is-live=true pattern=snow ! video/x-raw,format=I420,width=64,height=48 ! jpegenc ! rtpjpegpay name=pay0 )")
permissions = R.RTSPPermissions()
for right in "access", "construct": permissions.add_permission_for_role("user", "media.factory." + right, True)
media.set_permissions(permissions)
token.set_string("media.factory.role", "user")
auth.add_basic(R.RTSPAuth.make_basic("me", "hunter2"), token)
server.set_auth(auth)
server.get_mount_points().add_factory("/live", media)
server.attach(None)
print(server.get_bound_port())
GLib.MainLoop().run()`)
	program := workertest.Path(t)
	out, err := server.StdoutPipe()
	must(t, err)
	var port int
	if server.Start() == nil {
		t.Cleanup(func() { _ = server.Wait() })
		_, _ = fmt.Fscan(out, &port)
	}
	if port == 0 {
		shareddata.Missing(t, "python3-gi or gir1.2-gst-rtsp-server-1.0 is not installed")
	}
	o := Options{Source: fmt.Sprintf("rtsp://me:hunter2@127.0.0.1:%d/live", port), Worker: program}
	s := start(t, o)
	if f := s.next(); f.Left.Rect.Dx() != 64 || strings.Contains(s.Status().Source, "hunter2") {
		t.Error(f.Left.Rect, s.Status())
	}
	s.Close()
	checkStampsAreTheSenders(t, o, time.Second/30)
}

// checkStampsAreTheSenders wants whole frame times between a stream's stamps. Stamps that were fitted to
// the times of arrival would give false ages.
func checkStampsAreTheSenders(t *testing.T, o Options, frame time.Duration) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	link := o.newWorkerLink(o.Source)
	defer link.stop()
	_, err := o.openInWorker(ctx, link, worker.Source{Kind: worker.Stream, Name: o.Source, Live: true})
	must(t, err)
	var last time.Duration
	for i := range 20 {
		reply, err := link.ask(ctx, worker.Request{Do: worker.Grab})
		must(t, err)
		// The server's first stamps are from before it plays.
		if step := reply.Timing.Stamp - last; i > 2 && (step <= 0 || (step-step.Round(frame)).Abs() > 25*time.Microsecond) {
			t.Errorf("stamp %d comes %v after the last", i, step)
		}
		last = reply.Timing.Stamp
	}
}

func TestWorkerThatDiesOrHangsIsReplacedAndNothingLeaks(t *testing.T) {
	s := start(t, Options{Source: livePipeline, Worker: workertest.Path(t), Timeout: time.Second})
	var before [2]int
	for i, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP, syscall.SIGKILL, syscall.SIGABRT} {
		epoch := s.next().Epoch
		for _, pid := range descendants(os.Getpid()) {
			if args, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)); bytes.Contains(args, []byte("videotestsrc")) {
				t.Errorf("the source shows in the arguments %q", args)
			}
			must(t, syscall.Kill(pid, signal))
		}
		for s.frame.Epoch == epoch {
			s.next()
		}
		files, _ := os.ReadDir("/proc/self/fd")
		if now := [2]int{len(files), runtime.NumGoroutine()}; i == 0 {
			before = now
		} else if now[0] > before[0] || now[1] > before[1]+1 {
			t.Errorf("descriptors and goroutines grew from %v to %v", before, now)
		}
	}
	s.await(Failed, "the worker ended with signal: killed")
	s.await(Stalled, "")
	if s.Close(); len(descendants(os.Getpid())) > 0 {
		t.Error("a worker outlived Close")
	}
}

func TestChildrenDieWithAKilledParent(t *testing.T) {
	if source := os.Getenv("SADDLE_TEST_SOURCE"); source != "" {
		start(t, Options{Source: source, Format: "grey", Width: 4, Height: 1, Timeout: time.Hour}).next()
		fmt.Println("running")
		sleep(context.Background(), patience)
		return
	}
	for _, source := range []string{livePipeline, "exec:sleep 600 | (printf abcd; sleep 600)"} {
		parent := exec.Command(os.Args[0], "-test.run", t.Name())
		parent.Env = append(os.Environ(), "SADDLE_TEST_SOURCE="+source, "SADDLE_OPENCV="+workertest.Path(t))
		out, err := parent.StdoutPipe()
		must(t, err)
		must(t, parent.Start())
		line, _ := bufio.NewReader(out).ReadString('\n')
		children := descendants(parent.Process.Pid)
		must(t, parent.Process.Kill())
		if _ = parent.Wait(); line != "running\n" || len(children) == 0 {
			t.Fatalf("the parent said %q and had the children %v", line, children)
		}
		for _, pid := range children {
			for end := time.Now().Add(patience); parentOf(pid) != 0; time.Sleep(10 * time.Millisecond) {
				if time.Now().After(end) {
					t.Fatalf("%s left process %d", source, pid)
				}
			}
		}
	}
}

// parentOf returns 0 for a process that has ended.
func parentOf(pid int) (parent int) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	var state string
	if _, err := fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &parent); err != nil || state == "Z" {
		return 0
	}
	return parent
}

func descendants(ancestor int) (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && parentOf(pid) == ancestor {
			pids = append(append(pids, pid), descendants(pid)...)
		}
	}
	return pids
}
