package config

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/saddle-vision/saddle/internal/format/textfile"
)

const maxFileBytes = 1 << 20

//go:embed saddle.yaml
var reference string

// Reference returns a commented file that sets every key to its default.
func Reference() string { return reference }

// Load reads and checks a file. The error names the file and the line of each mistake.
func Load(path string) (Config, error) { return Default().Load(path, nil) }

// Load reads a file over the settings c, lets override change the result if it is not nil, and only
// then checks it.
func (c Config) Load(path string, override func(*Config) error) (Config, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return Config{}, err
	}
	return c.parse(path, text, override)
}

func (c Config) parse(path, text string, override func(*Config) error) (Config, error) {
	d := decoder{path: path, lines: map[string]int{}}
	root, err := d.document(text)
	if err != nil {
		return Config{}, err
	}
	d.decode(root, reflect.ValueOf(&c).Elem(), "")
	if override != nil {
		if err := override(&c); err != nil {
			return Config{}, err
		}
	}
	if c.Version != version {
		d.mistakes = nil // another version has other keys
	}
	if len(d.mistakes) == 0 {
		for _, m := range c.mistakes() {
			d.fail(d.lineOf(m), "%v", m)
		}
	}
	if len(d.mistakes) > 0 {
		return Config{}, errors.Join(d.mistakes...)
	}
	return c, nil
}

var (
	syntaxLine = regexp.MustCompile(`line (\d+): `)
	// Text copied from a web page is often indented with no-break spaces.
	plainSpaces = strings.NewReplacer("\u00a0", " ")
)

func (d *decoder) document(text string) (*yaml.Node, error) {
	documents := yaml.NewDecoder(strings.NewReader(plainSpaces.Replace(text)))
	var root *yaml.Node
	for {
		var next yaml.Node
		switch err := documents.Decode(&next); {
		case errors.Is(err, io.EOF) && root == nil:
			// An editor empties the file before it writes it, and a reload may come just then.
			return nil, fmt.Errorf(`%s has no settings; "saddle config default" prints a file to start from`, d.path)
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, d.syntaxError(err)
		case next.Content[0].ShortTag() == "!!null":
		case root != nil:
			return nil, d.at(next.Line, `a second document begins here; remove the "---"`)
		default:
			root = next.Content[0]
		}
	}
}

func (d *decoder) syntaxError(err error) error {
	cause, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
	if found := syntaxLine.FindStringSubmatch(cause); found != nil {
		line, _ = strconv.Atoi(found[1])
		cause = strings.Replace(cause, found[0], "", 1)
	}
	if strings.Contains(cause, "unknown anchor") { // which quotes what may be a password
		cause = "a value begins with *"
	}
	return d.at(line, cause+`; indent with spaces, and put quotes around a value that has ": " or begins with a sign`)
}

var word = regexp.MustCompile(`\w+`)

// lineOf returns the line of the first key that a mistake names, or else of its section.
func (d *decoder) lineOf(m mistake) int {
	for _, name := range word.FindAllString(m.cause.Error(), -1) {
		if line := d.lines[m.section+"."+name]; line > 0 {
			return line
		}
	}
	return d.lines[m.section]
}
