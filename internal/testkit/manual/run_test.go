package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/saddle-vision/saddle"

func run(t *testing.T, folder string, words ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), words[0], words[1:]...)
	command.Dir = folder
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(words, " "), err, out)
	}
	return string(out)
}

// playground changes to the repository's root. It returns that, and an empty folder that has its testdata.
func playground(t *testing.T) (root, folder string) {
	t.Chdir("../../..")
	root, err := os.Getwd()
	if folder = t.TempDir(); err == nil {
		err = os.Symlink(filepath.Join(root, "testdata"), filepath.Join(folder, "testdata"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return root, folder
}

// It leaves out "saddle run", which would take the page's port.
func TestTheREADMEsCommandsRun(t *testing.T) {
	root, folder := playground(t)
	saddle := filepath.Join(folder, "saddle")
	run(t, root, "go", "build", "-o", saddle, "./cmd/saddle")
	for _, arguments := range groups(`(?m)^saddle ([^#\n]+)`, strings.Join(blocks(read(t, "README.md"), "sh"), "")) {
		if !strings.HasPrefix(arguments, "run ") {
			run(t, folder, append([]string{saddle}, strings.Fields(arguments)...)...)
		}
	}
	glob(t, folder+"/saddle-demo.png", folder+"/*.pfm", folder+"/*.flo", folder+"/labels.png")
}

// The guide's program is built as a module of its own, which cannot import what is internal.
func TestTheEmbeddingGuidesProgramRunsOutsideTheModule(t *testing.T) {
	root, folder := playground(t)
	requirements := strings.Replace(read(t, "go.mod"), "module "+module, "module host", 1)
	for name, text := range map[string]string{
		"go.mod":  requirements + "\nrequire " + module + " v0.0.0\nreplace " + module + ` => "` + root + "\"\n",
		"go.sum":  read(t, "go.sum"),
		"main.go": blocks(read(t, "docs/embedding.md"), "go")[0],
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if out := run(t, folder, "go", "run", "."); !regexp.MustCompile(`(?m)^[1-9]\.\d m at`).MatchString(out) {
		t.Errorf("it printed no distance: %s", out)
	}
	glob(t, folder+"/cloud.ply")
}
