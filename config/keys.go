package config

import (
	"cmp"
	"reflect"
	"strings"
)

// key is a section or a setting.
type key struct {
	path  string // such as "capture.source"
	index []int  // of its field in its section's struct
}

var (
	orderedKeys = keysOf(reflect.TypeFor[Config](), "")
	allKeys     = indexByPath(orderedKeys)
)

// keysOf lists the keys of a section and of those within it, in the order of their fields.
func keysOf(section reflect.Type, path string) (keys []key) {
	for _, field := range reflect.VisibleFields(section) {
		name := field.Tag.Get("yaml")
		if field.Anonymous || name == "" || name == "-" {
			continue
		}
		keys = append(keys, key{join(path, name), field.Index})
		inner := field.Type
		if inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct {
			keys = append(keys, keysOf(inner, join(path, name))...)
		}
	}
	return keys
}

func indexByPath(keys []key) map[string][]int {
	byPath := map[string][]int{}
	for _, k := range keys {
		byPath[k.path] = k.index
	}
	return byPath
}

func join(section, name string) string { return strings.TrimPrefix(section+"."+name, ".") }

func split(path string) (section, name string) {
	dot := strings.LastIndex(path, ".")
	return path[:max(dot, 0)], path[dot+1:]
}

// suggest names what an unknown key may have meant: a like one in its section, or one that belongs
// elsewhere. Failing that, it lists the section's keys.
func suggest(path, section string) string {
	if _, known := allKeys[path]; known {
		return "write each part of the name on a line of its own, indented under the last"
	}
	_, typed := split(path)
	typed = typed[:min(len(typed), 40)]
	var nearest, siblings []string
	least := 2 * (len(typed)/3 + 1)
	for _, k := range orderedKeys {
		parent, name := split(k.path)
		cost := 2*distance(typed, name) + 1
		if parent == section {
			cost, siblings = cost-1, append(siblings, name)
		}
		if cost < least {
			least, nearest = cost, nil
		}
		if cost == least {
			nearest = append(nearest, k.path)
		}
	}
	if nearest != nil {
		return "did you mean " + strings.Join(nearest, " or ") + "?"
	}
	return cmp.Or(section, "the file") + " has " + strings.Join(siblings, ", ")
}

// distance counts the letters to add, drop or change to get from a to b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
