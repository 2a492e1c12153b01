// Package workertest gives tests a real OpenCV worker.
package workertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// Path returns $SADDLE_OPENCV, or else builds the worker from this tree. Without OpenCV's headers
// the test is skipped, or fails under CI.
func Path(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("SADDLE_OPENCV"); path != "" {
		return path
	}
	if exec.Command("pkg-config", "--exists", "opencv4").Run() != nil {
		shareddata.Missing(t, `OpenCV is not installed; "make tools" installs it`)
	}
	_, source, _, _ := runtime.Caller(0)
	root := filepath.Join(filepath.Dir(source), "..", "..", "..")
	once.Do(func() { output, failure = exec.Command("make", "-C", root, "worker").CombinedOutput() })
	if failure != nil {
		t.Fatalf("make worker: %v\n%s", failure, output)
	}
	return filepath.Join(root, "bin", worker.Name)
}

var (
	once    sync.Once
	output  []byte
	failure error
)
