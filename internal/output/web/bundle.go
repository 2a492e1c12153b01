package web

import (
	"fmt"
	"io/fs"
	"regexp"
	"strings"
)

var (
	importLine = regexp.MustCompile(`(?m)^import (?:(\{[\w, ]+\}) from )?"\./(\w+)\.js";$`)
	exportLine = regexp.MustCompile(`(?m)^export ((?:const|class|function|async function) (\w+))`)
)

// bundle joins a JavaScript module and those that it imports into one script, so that the page is
// one document and needs no build step. It knows the forms that the page's modules use: imports by
// name on one line and without cycles, and exported declarations.
func bundle(files fs.FS, folder, main string) (string, error) {
	var script strings.Builder
	done := map[string]bool{}
	var add func(name string) error
	add = func(name string) error {
		if done[name] {
			return nil
		}
		done[name] = true
		source, err := fs.ReadFile(files, folder+"/"+name+".js")
		if err != nil {
			return err
		}
		text := strings.ReplaceAll(string(source), "\r\n", "\n")
		for _, line := range importLine.FindAllStringSubmatch(text, -1) {
			if err := add(line[2]); err != nil {
				return err
			}
			binding := ""
			if line[1] != "" {
				binding = fmt.Sprintf("const %s = $%s;", line[1], line[2])
			}
			text = strings.Replace(text, line[0], binding, 1)
		}
		var exports []string
		for _, line := range exportLine.FindAllStringSubmatch(text, -1) {
			exports = append(exports, line[2])
		}
		fmt.Fprintf(&script, "const $%s = await (async () => {\n%sreturn {%s};\n})();\n", name, exportLine.ReplaceAllString(text, "$1"), strings.Join(exports, ", "))
		return nil
	}
	err := add(main)
	return script.String(), err
}
