package soak

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/http/httptest"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

// rig is a daemon and its camera.
type rig struct {
	*process
	camera        *camera
	auditor       *auditor
	width         int
	url, settings string
	stalled       net.Conn
}

func newRig(t testing.TB, width, height int, interval time.Duration) *rig {
	r := &rig{camera: &camera{interval: interval, usual: clip(width, height), small: clip(width/2, height/2)}, width: width}
	server := httptest.NewServer(r.camera)
	t.Cleanup(server.Close)
	r.url = strings.Replace(server.URL, "://", "://me:hunter2@", 1)
	r.settings = fmt.Sprintf(`
capture: {source: %q, split: side-by-side, worker: %q}
max_age: %v
stereo: {disparities: 32, focal: 256, baseline: 0.12}
http: {listen: "127.0.0.1:0"}
save: {folder: maps, interval: 1s, max_mb: 5}
`, r.url, workertest.Path(t), maxAge)
	r.process = startProcess(t, r.settings)
	r.awaitMap()
	r.auditor = audit(t, r.address, r.camera, width)
	return r
}

// awaitMap returns the time until a map of the usual size is made of a new frame.
func (r *rig) awaitMap() time.Duration {
	begin := time.Now()
	r.await("a map", func() bool {
		s := r.status()
		return s.Healthy && s.Map != nil && s.Map.Width == r.width && s.Map.Captured.After(begin)
	})
	return time.Since(begin)
}

// reload takes turns with settings that replace the solver, the source or an output, and bad ones.
func (r *rig) reload(turn int) {
	r.apply([]string{
		r.settings + "plan: {budget: 33ms}",
		strings.Replace(r.settings, "split:", "flip: vertical, split:", 1),
		r.settings + "ros: {record: {folder: bags, max_mb: 20}}",
		r.settings + "mistake: 1",
		r.settings,
	}[turn%5], turn%5 != 3)
}

func (r *rig) apply(settings string, good bool) {
	before := r.status().Reloads
	r.configure(settings)
	r.must(r.command.Process.Signal(syscall.SIGHUP))
	r.await("the reload", func() bool {
		s := r.status()
		return s.Reloads > before || !good && s.ReloadError != ""
	})
	r.awaitMap()
}

// stall connects a client that asks for every map and reads none. The daemon drops it in the end,
// so it is replaced now and then.
func (r *rig) stall() {
	if r.stalled != nil {
		r.stalled.Close()
	}
	var err error
	r.stalled, err = net.Dial("tcp", r.address)
	r.must(err)
	fmt.Fprint(r.stalled, "GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
}

func (r *rig) end() {
	r.auditor.end()
	r.terminate()
	r.stalled.Close()
	if strings.Contains(r.logged(), "hunter2") {
		r.t.Error("the password is in the log")
	}
}

func TestEachFaultAndReloadIsSurvived(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and runs the programs")
	}
	r := newRig(t, 192, 144, time.Second/30)
	r.stall()
	for turn := range int(faultKinds) {
		noticed, back := r.inject(fault(turn+1), 0)
		t.Logf("%v: noticed after %v, and maps again after %v", fault(turn+1), noticed, back)
		r.reload(turn)
	}
	r.end()
}

// BenchmarkSoak takes some fifteen minutes; use -benchtime 1x and -timeout 1h.
func BenchmarkSoak(b *testing.B) {
	const frames, faults, settled = 50_000, 130, 20
	r, random := newRig(b, 320, 240, 10*time.Millisecond), rand.New(rand.NewPCG(1, 2))
	var slowestNotice time.Duration
	slowest := map[fault]time.Duration{}
	var usages []usage
	for turn := range faults {
		r.stall()
		f := fault(turn)%faultKinds + 1
		noticed, back := r.inject(f, time.Duration(random.Int64N(int64(2*time.Second))))
		if slowest[f] = max(slowest[f], back); f == covered || f == swapped {
			slowestNotice = max(slowestNotice, noticed)
		}
		r.reload(turn) // the counts have no common factor, so each fault meets each reload
		for r.status().Frames < (turn+1)*frames/faults {
			r.awaitMap()
		}
		usages = append(usages, r.usage())
	}
	b.ReportMetric(float64(r.status().Frames), "frames")
	b.ReportMetric(float64(strings.Count(r.logged(), "\n")), "log-lines")
	r.end()
	b.ReportMetric(float64(r.auditor.maps), "maps-audited")
	b.ReportMetric(r.auditor.oldest.Seconds(), "s-oldest")
	b.ReportMetric(r.auditor.hidden.Seconds(), "s-of-age-hidden")
	if b.ReportMetric(slowestNotice.Seconds(), "s-until-blind"); slowestNotice > 3*time.Second {
		b.Errorf("blindness was noticed only after %v", slowestNotice)
	}
	for f := hung; f <= faultKinds; f++ {
		if b.ReportMetric(slowest[f].Seconds(), "s-after-"+strings.ReplaceAll(f.String(), " ", "-")); slowest[f] > 2*time.Second {
			b.Errorf("%v: maps came back only after %v", f, slowest[f])
		}
	}
	// Reloads change what is in use, so whole rounds of them are compared: counts by their median, and
	// memory by its lowest reading, as garbage comes and goes but a leak raises the floor.
	const round, lowest, median = 25, 0, 12
	compare := func(name string, rank int, slack float64, of func(usage) float64) {
		var values []float64
		for _, u := range usages {
			values = append(values, of(u))
		}
		ranked := func(from int) float64 { return slices.Sorted(slices.Values(values[from:][:round]))[rank] }
		early, late := ranked(settled), ranked(faults-round)
		b.ReportMetric(early, name+"-early")
		b.ReportMetric(slices.Max(values), name+"-most")
		if b.ReportMetric(late, name+"-late"); late > early+slack {
			b.Errorf("%s grew from %g to %g", name, early, late)
		}
	}
	compare("MB", lowest, 3, func(u usage) float64 { return u.residentMB })
	compare("heap-MB", lowest, 1, func(u usage) float64 { return u.heapMB })
	compare("goroutines", median, 1, func(u usage) float64 { return u.goroutines })
	compare("descriptors", median, 1, func(u usage) float64 { return u.descriptors })
	compare("children", median, 0, func(u usage) float64 { return u.children })
}
