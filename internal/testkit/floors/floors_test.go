package floors

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

const (
	module   = "github.com/saddle-vision/saddle/"
	maxRooms = 16 // folders in internal
)

// floors lists the top-level folders and the rooms of internal, highest first. A package may import
// its own room and lower floors. A new package within a room needs no entry.
var floors = [][]string{
	{"cmd", "packaging", "internal/testkit"},
	{"internal/cli"},
	{"runtime", "depth", "mapio"},
	{"internal/output"},
	{"internal/eval"},
	{"internal/pipeline"},
	{"internal/obstacle"},
	{"config"},
	{"stereo", "flow", "segment"},
	{"calib"},
	{"internal/rig"},
	{"capture"},
	{"internal/problem", "internal/labeling", "internal/network"},
	{"solver"},
	{"internal/format"},
	{"sink"},
	{"internal/system"},
	{"task"},
	{"simd"},
	{"internal/kernel"},
}

func roomOf(path string) string {
	parts := strings.Split(path, "/")
	if parts[0] == "internal" && len(parts) > 1 {
		return "internal/" + parts[1]
	}
	return parts[0]
}

func floorOf(room string) int {
	return slices.IndexFunc(floors, func(rooms []string) bool { return slices.Contains(rooms, room) })
}

// TestImportsPointDown reads the source itself, so that it sees the files of every platform and build
// tag. Tests may import anything.
func TestImportsPointDown(t *testing.T) {
	t.Chdir("../../..")
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || slices.Contains([]string{"node_modules", "testdata", "dist"}, entry.Name())):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			checkImports(t, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func checkImports(t *testing.T, name string) {
	file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	room := roomOf(name)
	if floorOf(room) < 0 {
		t.Errorf("%s is on no floor; move it into a room", name)
	}
	if file.Name.Name == "main" {
		return // nothing can import a program, so a room may keep its own tools
	}
	for _, spec := range file.Imports {
		path, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
		if other := roomOf(path); ours && other != room && floorOf(other) <= floorOf(room) {
			t.Errorf("%s imports %s, which is not below it", name, path)
		}
	}
}

func TestInternalHasFewRooms(t *testing.T) {
	if rooms, err := os.ReadDir("../.."); err != nil || len(rooms) > maxRooms {
		t.Errorf("internal has %d rooms, and may have %d: %v", len(rooms), maxRooms, err)
	}
}
