package golden

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/task"
)

// The checksums are of portable Go on amd64, so under qemu this compares maps across architectures.
func TestBestLevelGivesTheStoredMap(t *testing.T) {
	eachTask(t, func(t *testing.T, kind trial.Task, sample trial.Sample) {
		if fusesMultiplyAdd() && kind.Name != "stereo" {
			t.Skip("Go fuses multiplications here, and only stereo guards all of its own against that")
		}
		stored, err := os.ReadFile(filepath.Join(testdata, "checksums", kind.Name+".txt"))
		must(t, err)
		got := checksum(t, solve(t, kind, sample, task.Settings{}).Map()) + " balanced realtime"
		if !strings.Contains(string(stored), got) {
			t.Errorf("got\n%s\nwhich is not among\n%s", got, stored)
		}
	})
}
