package soak

import (
	"strings"
	"syscall"
	"time"
)

type fault int32

const (
	none fault = iota
	hung
	frozen
	resized
	unplugged
	covered
	swapped
	damaged
	congested
	dammed
	// The others are not the camera's doing.
	workerKilled
	workerHung
	daemonSlow
	daemonPaused
	faultKinds = daemonPaused
)

func (f fault) String() string {
	return [...]string{
		"none", "hung", "frozen", "resized", "unplugged", "covered", "swapped", "damaged", "congested", "dammed",
		"worker killed", "worker hung", "daemon slow", "daemon paused",
	}[f]
}

// needsStamps reports whether pictures wait where only the camera's stamps can tell of it.
func (f fault) needsStamps() bool { return f == congested || f == daemonPaused }

// inject keeps up a fault until the daemon has acted on it, and some time more. It returns how long the
// daemon took to act, and the time from the fault's end to the next map.
func (r *rig) inject(f fault, more time.Duration) (noticed, back time.Duration) {
	if f == workerKilled || f == workerHung {
		// The daemon reads MJPEG itself, but leaves a pipeline to the worker.
		r.apply(strings.Replace(r.settings, r.url, "souphttpsrc location="+r.url+" is-live=true do-timestamp=true ! multipartdemux ! jpegdec", 1), true)
		defer r.apply(r.settings, true)
	}
	begin, reopens := time.Now(), r.status().Camera.Reopens
	until := func(holds func(status) bool) {
		r.await("the daemon to notice: "+f.String(), func() bool { return holds(r.status()) })
	}
	reopened := func(s status) bool { return s.Camera.Reopens > reopens }
	says := func(text string) func(status) bool {
		return func(s status) bool { return !s.Healthy && strings.Contains(s.Problem, text) && s.NearestM == nil }
	}
	r.camera.fault.Store(int32(f))
	switch f {
	case covered:
		until(says("lens covered"))
	case swapped:
		until(says("swapped"))
	case resized:
		until(says("stereo.size"))
	case damaged:
		until(says(""))
	case dammed:
		// The pictures come at once when this ends, just before the daemon would give up on the stream.
		time.Sleep(maxAge + transit + 100*time.Millisecond)
		more = 0
	case workerKilled:
		signal(syscall.SIGKILL, r.children()...)
		until(reopened)
	case workerHung:
		signal(syscall.SIGSTOP, r.children()...)
		until(reopened)
	case daemonSlow:
		// It has too little time to decode every picture.
		for ; time.Since(begin) < 3*maxAge; time.Sleep(10 * time.Millisecond) {
			pause(r.command.Process.Pid, 150*time.Millisecond)
		}
	case daemonPaused:
		r.awaitMap()
		pause(r.command.Process.Pid, maxAge+2*transit)
	default:
		until(reopened)
	}
	noticed = time.Since(begin)
	time.Sleep(more)
	r.camera.fault.Store(int32(none))
	return noticed, r.awaitMap()
}

func signal(which syscall.Signal, pids ...int) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, which) // it may have been replaced
	}
}

func pause(pid int, length time.Duration) {
	signal(syscall.SIGSTOP, pid)
	time.Sleep(length)
	signal(syscall.SIGCONT, pid)
}
