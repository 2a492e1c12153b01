// Package netns runs a package's tests in a network namespace of their own, so that what they
// multicast reaches nobody else.
package netns

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

const (
	// outerVariable names the namespace that the tests were started in.
	outerVariable = "SADDLE_TEST_OUTER_NETNS"
	setUp         = `PATH=$PATH:/usr/sbin:/sbin; ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"`
)

func current() string {
	name, _ := os.Readlink("/proc/self/ns/net")
	return name
}

func inside() bool {
	outer := os.Getenv(outerVariable)
	return strings.HasPrefix(outer, "net:") && outer != current()
}

// Enter is for TestMain. It starts the program again in a new namespace that has only loopback,
// with multicast on. It returns once there, or if the system cannot make one.
func Enter() {
	unshare, err := exec.LookPath("unshare")
	if err != nil || os.Getenv(outerVariable) != "" {
		return
	}
	args := []string{unshare, "--net"}
	if os.Getuid() != 0 {
		args = append(args, "--map-root-user")
	}
	args = append(args, "sh", "-c", setUp, "sh")
	if exec.Command(unshare, append(args[1:], "true")...).Run() != nil {
		return
	}
	err = syscall.Exec(unshare, append(args, os.Args...), append(os.Environ(), outerVariable+"="+current()))
	fmt.Fprintln(os.Stderr, "cannot enter a network namespace:", err)
}

// Require skips a test, or fails it under CI, unless Enter has succeeded.
func Require(t testing.TB) {
	t.Helper()
	if !inside() {
		shareddata.Missing(t, "this test multicasts, and needs a network namespace: Linux, unshare, ip, and the right to make one")
	}
}
