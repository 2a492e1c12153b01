package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// link leads to a file of the repository, and perhaps to a heading in it.
type link struct{ file, anchor string }

func (p page) links() (links []link) {
	withoutCode := regexp.MustCompile("`[^`\n]*`").ReplaceAllString(prose(p.text), "")
	for _, target := range groups(`\]\(([^):]+)\)`, withoutCode) {
		switch file, anchor, _ := strings.Cut(target, "#"); file {
		case "":
			links = append(links, link{p.path, anchor})
		default:
			links = append(links, link{filepath.Join(filepath.Dir(p.path), file), anchor})
		}
	}
	return links
}

// anchors names the headings as GitHub does.
func anchors(text string) (names []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range groups(`(?m)^#+ (.+)$`, prose(text)) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return names
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, p := range pages(t) {
		for _, l := range p.links() {
			if _, err := os.Stat(l.file); err != nil {
				t.Errorf("%s links to %s, which is missing", p.path, l.file)
			} else if l.anchor != "" && !slices.Contains(anchors(read(t, l.file)), l.anchor) {
				t.Errorf("%s links to %s, which has no heading #%s", p.path, l.file, l.anchor)
			}
		}
	}
}

func TestEveryPageAndPictureCanBeFound(t *testing.T) {
	linkedFrom := map[string][]string{}
	for _, p := range pages(t) {
		for _, l := range p.links() {
			linkedFrom[l.file] = append(linkedFrom[l.file], p.path)
		}
	}
	for _, path := range glob(t, "docs/*.*", "docs/pictures/*") {
		if strings.HasSuffix(path, ".md") && !slices.Contains(linkedFrom[path], "README.md") {
			t.Errorf("the README does not list %s", path)
		} else if linkedFrom[path] == nil {
			t.Errorf("no page links to %s", path)
		}
	}
}
