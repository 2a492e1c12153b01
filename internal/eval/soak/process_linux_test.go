package soak

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// process is a running "saddle run".
type process struct {
	t           testing.TB
	command     *exec.Cmd
	config, log string // paths
	address     string
	lastStatus  []byte
}

type status struct {
	Healthy         bool
	Problem         string
	NearestM        *float64 `json:"nearest_m"`
	Frames, Reloads int
	ReloadError     string `json:"reload_error"`
	Camera          struct{ Reopens int }
	Map             *struct {
		Width    int
		Captured time.Time
	}
}

func startProcess(t testing.TB, settings string) *process {
	t.Helper()
	folder := t.TempDir()
	p := &process{t: t, config: filepath.Join(folder, "saddle.yaml"), log: filepath.Join(folder, "log")}
	build := exec.Command("go", "build", "-o", folder, "../../../cmd/saddle")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	p.configure(settings)
	log, err := os.Create(p.log)
	p.must(err)
	defer log.Close()
	p.command = exec.Command(filepath.Join(folder, "saddle"), "run", "--config", p.config)
	p.command.Dir, p.command.Stderr = folder, log
	p.must(p.command.Start())
	t.Cleanup(func() {
		_ = p.command.Process.Kill()
		if _ = p.command.Wait(); t.Failed() {
			t.Log(p.logged())
		}
	})
	p.await("the address", func() bool {
		_, p.address, _ = strings.Cut(regexp.MustCompile(`view is at http://[\d.:]+`).FindString(p.logged()), "//")
		return p.address != ""
	})
	return p
}

func (p *process) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *process) configure(settings string) { p.must(os.WriteFile(p.config, []byte(settings), 0o600)) }

func (p *process) logged() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

func (p *process) await(what string, holds func() bool) {
	p.t.Helper()
	for begin := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(begin) > time.Minute {
			p.t.Fatalf("still waiting for %s; the last status was %s", what, p.lastStatus)
		}
	}
}

func (p *process) get(path string) []byte {
	body, err := fetch(p.t.Context(), "http://"+p.address+path)
	p.must(err)
	return body
}

func (p *process) status() (s status) {
	p.lastStatus = p.get("/status")
	p.must(json.Unmarshal(p.lastStatus, &s))
	return s
}

// children lists the process's own, the unreaped among them.
func (p *process) children() (pids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, path := range paths {
		if text, _ := os.ReadFile(path); strings.Contains(string(text), fmt.Sprintf("\nPPid:\t%d\n", p.command.Process.Pid)) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			pids = append(pids, pid)
		}
	}
	return pids
}

// usage is what must not grow.
type usage struct{ residentMB, heapMB, goroutines, descriptors, children float64 }

func (p *process) usage() usage {
	metrics := p.get("/metrics")
	read := func(name string) float64 {
		value, err := strconv.ParseFloat(string(regexp.MustCompile(`\n` + name + ` (.*)`).FindSubmatch(metrics)[1]), 64)
		p.must(err)
		return value
	}
	return usage{
		read("process_resident_memory_bytes") / 1e6, read("go_memstats_heap_alloc_bytes") / 1e6,
		read("go_goroutines"), read("process_open_fds"), float64(len(p.children())),
	}
}

// terminate expects SIGTERM to end the process and its workers.
func (p *process) terminate() {
	workers := p.children()
	p.must(p.command.Process.Signal(syscall.SIGTERM))
	p.must(p.command.Wait())
	for _, pid := range workers {
		if _, err := os.Stat(fmt.Sprint("/proc/", pid)); err == nil {
			p.t.Errorf("worker %d outlived the daemon", pid)
		}
	}
}
