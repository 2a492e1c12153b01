// Package shareddata finds the public data sets and reference tools for tests. Their licences keep
// them out of the repository.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns a path below $SADDLE_SHARED, by default the folder "shared" beside the checkout.
// Where it is missing the test is skipped, or fails if $CI is set.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	root := os.Getenv("SADDLE_SHARED")
	if root == "" {
		_, source, _, _ := runtime.Caller(0)
		root = filepath.Join(filepath.Dir(source), "..", "..", "..", "..", "shared")
	}
	path := filepath.Join(append([]string{root}, elements...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "public test data is missing; set SADDLE_SHARED to its folder: "+err.Error())
	}
	return path
}

// Missing skips a test that lacks data or a tool. CI provides everything, so there it fails.
func Missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}
