package calibfile

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// No format nests deeper or has longer keys; beyond them the joined keys could fill the memory.
const maxDepth, maxKey = 8, 200

// maxFields limits the keys whose spelling is looked at. Only lists of views have more.
const maxFields = 10_000

var (
	// OpenCV writes "%YAML:1.0", which is not YAML.
	directive = regexp.MustCompile(`(?mi)^ *%YAML.*$`)
	// OpenCV and people leave out the space after a key.
	tightKey = regexp.MustCompile(`(?m)^( *[A-Za-z][\w.]*) *:([^\s])`)
	// JSON may have what YAML forbids: comment lines, and half a character as an escape.
	onlyJSON = regexp.MustCompile(`(?mi)^ *//.*$|\\ud[89a-f][0-9a-f]{2}`)
)

// parseYAML also reads JSON. YAML forbids tabs, so their width is the first that makes sense.
func parseYAML(path, text string) (documents []*document, err error) {
	text = strings.Map(func(r rune) rune {
		if r == '\u00a0' || unicode.IsControl(r) && r != '\n' && r != '\t' {
			return ' '
		}
		return r
	}, onlyJSON.ReplaceAllString(text, ""))
	for _, width := range []int{2, 3, 4, 8} {
		if documents, err = decodeYAML(path, strings.ReplaceAll(text, "\t", strings.Repeat(" ", width))); err == nil || !strings.Contains(text, "\t") {
			break
		}
	}
	return documents, err
}

func decodeYAML(path, text string) ([]*document, error) {
	decoder := yaml.NewDecoder(strings.NewReader(tightKey.ReplaceAllString(directive.ReplaceAllString(text, ""), "$1: $2")))
	var documents []*document
	for {
		var root yaml.Node
		if err := decoder.Decode(&root); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, err
		}
		d := newDocument(path)
		for _, node := range root.Content {
			d.addNode(nil, node.Line, node)
		}
		if len(d.fields) > 0 {
			documents = append(documents, d)
		}
	}
}

// addNode numbers the items of a list of mappings, and reads a mapping of x, y and z as a list.
func (d *document) addNode(keys []string, line int, node *yaml.Node) {
	switch items := node.Content; {
	case len(keys) > maxDepth:
	case node.Kind == yaml.MappingNode && coordinates(items) != nil:
		d.add(keys, line, coordinates(items))
	case node.Kind == yaml.MappingNode:
		for pair := range slices.Chunk(items, 2) {
			d.addNode(append(keys, pair[0].Value[:min(len(pair[0].Value), maxKey)]), pair[0].Line, pair[1])
		}
	case node.Kind == yaml.SequenceNode && holdsMapping(node, 2):
		for i, item := range items[:min(len(items), maxCameras)] {
			d.addNode(append(keys, strconv.Itoa(i)), item.Line, item)
		}
	case keys != nil:
		d.add(keys, line, scalars(nil, node, maxDepth))
	}
}

// coordinates returns nil unless the keys and values of a mapping are those of x, y and z.
func coordinates(items []*yaml.Node) (words []string) {
	for _, axis := range []string{"x", "y", "z"} {
		for i := 0; i < len(items) && len(items) == 6; i += 2 {
			if plain(items[i].Value) == axis {
				words = append(words, items[i+1].Value)
			}
		}
	}
	if len(words) != 3 {
		return nil
	}
	return words
}

func holdsMapping(node *yaml.Node, depth int) bool {
	return depth > 0 && slices.ContainsFunc(node.Content, func(item *yaml.Node) bool { return item.Kind == yaml.MappingNode || holdsMapping(item, depth-1) })
}

// scalars flattens nested lists. It stops early in lists far longer than a 4×4 matrix, and follows
// an alias only to a plain list, so that aliases cannot multiply.
func scalars(words []string, node *yaml.Node, depth int) []string {
	switch node.Kind {
	case yaml.ScalarNode:
		return append(words, splitWords(node.Value[:min(len(node.Value), 32*maxWords)])...)
	case yaml.AliasNode:
		if depth == maxDepth {
			return scalars(words, node.Alias, 2)
		}
	case yaml.SequenceNode:
		for _, item := range node.Content[:min(len(node.Content), maxWords)] {
			if depth > 0 && len(words) < maxWords {
				words = scalars(words, item, depth-1)
			}
		}
	}
	return words
}

// withoutTables cuts out lists of thousands of numbers, such as the tables for remap, which a parser
// would need gigabytes for. The lines keep their numbers.
func withoutTables(text string) string {
	const longestList = 4096 // bytes
	var kept strings.Builder
	for {
		at := strings.IndexAny(text, "[>")
		if at < 0 {
			return kept.String() + text
		}
		kept.WriteString(text[:at+1])
		text = text[at+1:]
		rest := strings.TrimLeft(text, "0123456789.eE+-, \t\n")
		if list := text[:len(text)-len(rest)]; len(list) > longestList && (strings.HasPrefix(rest, "]") || strings.HasPrefix(rest, "<")) {
			kept.WriteString(strings.Repeat("\n", strings.Count(list, "\n")) + strings.Repeat(" 0,", maxWords))
			text = rest
		}
	}
}

// parseXML reads OpenCV's FileStorage.
func parseXML(path, text string) ([]*document, error) {
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimSpace(text)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	d := newDocument(path)
	var keys, words []string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return []*document{d}, nil
		} else if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			keys, words = append(keys, token.Name.Local[:min(len(token.Name.Local), maxKey)]), nil
		case xml.CharData:
			words = append(words, splitWords(string(token))...)
		case xml.EndElement:
			if line, _ := decoder.InputPos(); len(words) > 0 && len(keys) <= maxDepth {
				d.add(keys[1:], line, words)
			}
			keys, words = keys[:len(keys)-1], nil
		}
	}
}

// parseLines reads "[section]", "key=values", "key: values" and "key values". Lines of numbers
// continue the last key, or go by the empty key. In ost.txt, "[image]" starts each camera and its
// other sections have free names.
func parseLines(path, text string) []*document {
	d := newDocument(path)
	documents := []*document{d}
	section, ost := "", false
	var last *field
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(strings.TrimSpace(line), "#")
		words := splitWords(line)
		switch {
		case len(words) == 0 || line[0] == ';':
		case isNumber(words[0]):
			if last == nil {
				last = d.add([]string{section}, i+1, nil)
			}
			last.words = append(last.words, words...)
		case line[0] == '[' && plain(line) == "image":
			d, section, last, ost = newDocument(path), "", nil, true
			documents = append(documents, d)
		case line[0] == '[':
			if last = nil; !ost {
				section = line[:min(len(line), maxKey)]
			}
		default:
			key, values := splitKey(line, words)
			last = d.add(slices.DeleteFunc([]string{section, strings.TrimSpace(key[:min(len(key), maxKey)])}, func(key string) bool { return key == "" }), i+1, values)
		}
	}
	if ost {
		return documents[1:]
	}
	return documents
}

func splitKey(line string, words []string) (key string, values []string) {
	if at := strings.IndexAny(line, ":="); at >= 0 {
		return line[:at], splitWords(line[at+1:])
	}
	if at := slices.IndexFunc(words, isNumber); at >= 0 {
		return strings.Join(words[:at], ""), words[at:]
	}
	return line, nil
}

func isNumber(word string) bool {
	_, ok := parseNumber(word)
	return ok
}
