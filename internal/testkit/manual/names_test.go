package manual

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/config"
)

func TestNamedMakeTargetsExist(t *testing.T) {
	all := pages(t)
	targets := groups(`(?m)^([a-z-]+):`, read(t, "Makefile"))
	for _, p := range all {
		code := strings.Join(slices.Concat(blocks(p.text, "sh"), groups("`([^`]+)`", prose(p.text))), "\n")
		for _, target := range groups(`(?m)^make ([a-z-]+)`, code) {
			if !slices.Contains(targets, target) {
				t.Errorf("%s names make %s, which the Makefile lacks", p.path, target)
			}
		}
	}
}

func TestNamedFoldersExist(t *testing.T) {
	for _, p := range pages(t) {
		for _, path := range groups(`(?m)(?:^|[ \x60])(?:\./)?((?:internal|cmd|benchmarks|packaging|testdata)/[\w./-]*\w)`, p.text) {
			if found, _ := filepath.Glob(path + "*"); found == nil {
				t.Errorf("%s names %s, which is missing", p.path, path)
			}
		}
	}
}

// The pages give a test or a benchmark as the source of their figures, and "go test" passes if it finds none.
func TestNamedTestsExist(t *testing.T) {
	for _, p := range pages(t) {
		for _, command := range groups("(go test [^`\n#]*)", p.text) {
			var source strings.Builder
			for _, folder := range groups(` (\./\w[\w/]*)`, command) {
				for _, path := range glob(t, folder+"/*_test.go") {
					source.WriteString(read(t, path))
				}
			}
			names := groups(`(?m)^func ((?:Test|Benchmark|Fuzz)\w+)`, source.String())
			for _, patterns := range groups(`-(?:run|bench) '?([\w|]+)`, command) {
				for pattern := range strings.SplitSeq(patterns, "|") {
					if !slices.ContainsFunc(names, regexp.MustCompile(pattern).MatchString) {
						t.Errorf("%s: %s finds no %s", p.path, command, pattern)
					}
				}
			}
		}
	}
}

func TestNamedSettingsExist(t *testing.T) {
	sections := strings.Join(groups(`(?m)^(\w+): *(?:#.*)?$`, config.Reference()), "|")
	for _, p := range pages(t) {
		if p.path == "docs/performance.md" || p.path == "docs/boards.md" {
			continue // their names of functions look like settings
		}
		for _, key := range groups("(?:`|--set )((?:"+sections+`)(?:\.[a-z_]+)+)[=:\x60]`, p.text) {
			isFile := slices.Contains([]string{".go", ".md", ".png", ".flo", ".npy", ".txt", ".yaml"}, filepath.Ext(key))
			if _, err := config.Default().Get(key); err != nil && !isFile {
				t.Errorf("%s: %v", p.path, err)
			}
		}
	}
}
