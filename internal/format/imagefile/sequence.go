package imagefile

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Sequence returns the pictures among paths, but for hidden files, in the order of their names and numbers.
func Sequence(paths []string) []string {
	paths = slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		return !IsImageName(path) || strings.HasPrefix(filepath.Base(path), ".")
	})
	keys := make(map[string]string, len(paths))
	for _, path := range paths {
		keys[path] = naturalKey(path)
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	return paths
}

var number = regexp.MustCompile(`\.?[0-9]+`)

// naturalKey sorts "2.png" before "10.png", and the time "7.25" before "7.5".
func naturalKey(path string) string {
	path = strings.ToLower(path)
	var key strings.Builder
	done := 0
	for _, at := range number.FindAllStringIndex(path, -1) {
		key.WriteString(path[done:at[0]])
		digits := path[at[0]:at[1]]
		if fraction := digits[0] == '.' && at[0] == done && done > 0; fraction {
			key.WriteString(":" + digits[1:]) // after the dot of an ending
		} else {
			fmt.Fprintf(&key, "%032s", strings.TrimPrefix(digits, "."))
		}
		done = at[1]
	}
	return key.String() + path[done:]
}
