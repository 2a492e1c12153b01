package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// page is a Markdown file, by its path from the repository's root.
type page struct{ path, text string }

var codeBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")

// pages changes to the repository's root, and reads the manual.
func pages(t *testing.T) (all []page) {
	t.Chdir("../../..")
	for _, path := range glob(t, "*.md", "docs/*.md", "testdata/*.md") {
		all = append(all, page{path, read(t, path)})
	}
	return all
}

func glob(t *testing.T, patterns ...string) (paths []string) {
	t.Helper()
	for _, pattern := range patterns {
		found, err := filepath.Glob(pattern)
		if len(found) == 0 {
			t.Errorf("nothing matches %s: %v", pattern, err)
		}
		paths = slices.Concat(paths, found)
	}
	return paths
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

// prose leaves out the blocks of code.
func prose(text string) string { return codeBlock.ReplaceAllString(text, "") }

// blocks returns the code of one language.
func blocks(text, language string) (code []string) {
	for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
		if block[1] == language {
			code = append(code, block[2])
		}
	}
	return code
}

// groups returns the first group of each match.
func groups(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}
