package packaging

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

var codeBlock, link = regexp.MustCompile("(?ms)^```.*?^```"), regexp.MustCompile(`(?:\]\(|src="|href="|(?m:^\[[^\]]+\]: ))([^)#"\s]+)`)

// The manual is that of a real package if SADDLE_DOCS names its folder.
func TestPackagedManualHoldsAllThatItLinksTo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("packages are made on Linux")
	}
	folder := cmp.Or(os.Getenv("SADDLE_DOCS"), t.TempDir())
	if os.Getenv("SADDLE_DOCS") == "" {
		t.Chdir("..")
		if out, err := exec.Command("packaging/docs.sh", folder).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	manual, linked := os.DirFS(folder), map[string]bool{}
	err := fs.WalkDir(manual, ".", func(page string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(page) != ".md" {
			return err
		}
		for _, match := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(read(t, path.Join(folder, page)), ""), -1) {
			target := path.Join(path.Dir(page), match[1])
			if _, err := fs.Stat(manual, target); err != nil && !strings.Contains(match[1], ":") {
				t.Errorf("%s links to %s, which the package lacks", page, match[1])
			}
			linked[target] = true
		}
		return nil
	})
	if err != nil || !linked["chessboard.svg"] || !linked["client.py"] {
		t.Errorf("the links are %v: %v", linked, err)
	}
}
