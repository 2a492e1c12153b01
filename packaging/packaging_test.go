package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/runtime"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestUnitsAreValidAndHardened(t *testing.T) {
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		shareddata.Missing(t, "systemd is not installed")
	}
	for _, name := range []string{"saddle.service", "saddle@.service"} {
		// The program must exist to be verified.
		unit := write(t, name, strings.NewReplacer("ExecStart=saddle", "ExecStart=true", "ExecReload=saddle", "ExecReload=true").Replace(read(t, "../systemd/"+name)))
		for _, args := range [][]string{
			{"verify", "--recursive-errors=no", "--man=false", unit},
			{"security", "--offline=true", "--threshold=20", unit},
		} {
			if out, err := exec.Command("systemd-analyze", args...).CombinedOutput(); err != nil {
				t.Errorf("%s %s: %v\n%s", args[0], name, err, out)
			}
		}
	}
}

func TestTemplateIsTheUnitWithAName(t *testing.T) {
	unnamed := strings.NewReplacer(" for %i", "", "/%i.yaml", "/saddle.yaml", "/%i", "").Replace(read(t, "../systemd/saddle@.service"))
	if unnamed != read(t, "../systemd/saddle.service") {
		t.Error("saddle@.service and saddle.service differ in more than the instance's name")
	}
}

func TestExamplesPassTheConfigCheck(t *testing.T) {
	t.Setenv("SADDLE_OPENCV", "true") // it is looked for, but not run
	examples, _ := filepath.Glob("examples/*.yaml")
	if len(examples) < 3 {
		t.Fatalf("found only %q", examples)
	}
	for _, example := range examples {
		settings, err := config.Load(example)
		if err == nil {
			err = runtime.Check(settings)
		}
		if err != nil {
			t.Errorf("%s: %v", example, err)
		}
		// A # with no space after it marks a setting for the user to turn on.
		turnedOn := strings.NewReplacer("\n#  ", "\n  ", "\n# ", "\n# ", "\n#", "\n", "  change:", "  #change:", "  #model:", "  model:").Replace(read(t, example))
		if _, err := config.Load(write(t, filepath.Base(example), turnedOn)); err != nil {
			t.Error(err)
		}
	}
}
