package publicapi

import (
	"go/types"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

var loadPublic = sync.OnceValues(func() ([]*types.Package, error) { return Load("../../..") })

func public(t *testing.T) []*types.Package {
	t.Helper()
	packages, err := loadPublic()
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

func TestTheReleasedAPIIsKept(t *testing.T) {
	released, err := os.ReadFile("../../../testdata/released/api.txt")
	if err != nil || len(released) == 0 {
		t.Fatal("the released API is missing: ", err)
	}
	present := List(public(t))
	for line := range strings.Lines(string(released)) {
		if line = strings.TrimSpace(line); !slices.Contains(present, line) {
			t.Errorf("no longer true: %s", line)
		}
	}
}

func TestOtherProgramsCanNameEveryTypeThatTheyMeet(t *testing.T) {
	for _, line := range list(public(t)) {
		if isInternal(line) {
			t.Error(line)
		}
	}
}
