// Package peertest runs the Node.js scripts in this folder from tests. They read Saddle's wire
// formats with libraries that others wrote; "npm ci" here installs those.
package peertest

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

func folder() string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Dir(source)
}

func requireNode(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		shareddata.Missing(t, "Node.js is not installed")
	}
	if _, err := os.Stat(filepath.Join(folder(), "node_modules")); err != nil {
		shareddata.Missing(t, `the independent readers are missing; run "npm ci" in internal/testkit/peertest`)
	}
}

// Run runs a script to its end, with input on its standard input, and returns its standard output.
// The test fails if the script does, or if it runs for a minute.
func Run(t testing.TB, input []byte, script string, args ...string) []byte {
	t.Helper()
	requireNode(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var complaints bytes.Buffer
	node := exec.CommandContext(ctx, "node", append([]string{filepath.Join(folder(), script)}, args...)...)
	node.Stdin, node.Stderr = bytes.NewReader(input), &complaints
	output, err := node.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, &complaints)
	}
	return output
}
