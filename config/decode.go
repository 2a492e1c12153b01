package config

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/saddle-vision/saddle/capture"
)

const (
	mostMistakes = 10
	mostItems    = 1 << 20 // with aliases, a short file can hold long lists
)

// decoder fills a Config from YAML nodes. Unlike the library's, it knows each key's line and
// suggests keys, and it never rounds 1.5 to 1 or reads 010 as 8.
type decoder struct {
	path     string
	lines    map[string]int // of the keys seen, such as "capture.source"
	mistakes []error
	items    int // of lists
}

func (d *decoder) at(line int, text string) error {
	if d.path == "" {
		return errors.New(text)
	}
	if line == 0 {
		return fmt.Errorf("%s: %s", d.path, text)
	}
	return fmt.Errorf("%s, line %d: %s", d.path, line, text)
}

func (d *decoder) fail(line int, format string, args ...any) {
	if len(d.mistakes) < mostMistakes {
		d.mistakes = append(d.mistakes, d.at(line, fmt.Sprintf(format, args...)))
	}
}

func (d *decoder) decode(node *yaml.Node, dst reflect.Value, key string) {
	node = cmp.Or(node.Alias, node)
	switch {
	case node.ShortTag() == "!!null": // a key without a value keeps its default
	case dst.Kind() == reflect.Struct:
		d.section(node, dst, key)
	case dst.Kind() == reflect.Slice:
		d.list(node, dst, key)
	case dst.Kind() == reflect.Array:
		d.corner(node, dst, key)
	default:
		d.value(node, dst, key)
	}
}

// list also takes a single item without brackets.
func (d *decoder) list(node *yaml.Node, dst reflect.Value, key string) {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	dst.SetZero()
	for i, item := range items {
		if d.items++; d.items > mostItems {
			d.fail(node.Line, "%s: the lists have more than %d items in all", key, mostItems)
			return
		}
		dst.Set(reflect.Append(dst, reflect.Zero(dst.Type().Elem())))
		switch element := dst.Index(i).Addr().Interface().(type) {
		case *Zone:
			*element = DefaultZone()
			d.decode(item, dst.Index(i), key)
			for _, k := range keysOf(dst.Type().Elem(), key) {
				delete(d.lines, k.path) // the next zone has the same keys
			}
		case *Polygon, *[2]float64:
			d.decode(item, dst.Index(i), key)
		default:
			d.value(cmp.Or(item.Alias, item), dst.Index(i), key)
			continue
		}
		if _, corner := dst.Index(i).Interface().([2]float64); !corner {
			d.lines[join(key, strconv.Itoa(i+1))] = item.Line // for a mistake that names a zone or a mask by its number
		}
	}
}

func (d *decoder) corner(node *yaml.Node, dst reflect.Value, key string) {
	if node.Kind != yaml.SequenceNode || len(node.Content) != dst.Len() {
		example := "[[0, 0], [1, 0], [0.5, 1]]"
		if key == "masks" {
			example = "[" + example + "]"
		}
		d.fail(node.Line, "%s: give each corner as [x, y], as in %s", key, example)
		return
	}
	for i, item := range node.Content {
		d.value(cmp.Or(item.Alias, item), dst.Index(i), key)
	}
}

func (d *decoder) section(node *yaml.Node, dst reflect.Value, section string) {
	if node.Kind != yaml.MappingNode {
		example := keysOf(dst.Type(), "")[0].path
		d.fail(node.Line, `%s must hold keys, each on a line of its own, as in "%s: ..."`, cmp.Or(section, "the file"), example)
		return
	}
	for i := 0; i < len(node.Content); i += 2 {
		name, line := node.Content[i].Value, node.Content[i].Line
		path := join(section, strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_"))
		switch index, known := allKeys[path]; {
		case !known || strings.Contains(name, "."):
			name = secretInKey.ReplaceAllString(name, "$1...")
			d.fail(line, "unknown key %.60q; %s", capture.Redact(join(section, name)), suggest(path, section))
		case d.lines[path] > 0:
			d.fail(line, "%s is set on line %d already; keep one of the two", path, d.lines[path])
		default:
			d.lines[path] = line
			d.decode(node.Content[i+1], dst.FieldByIndex(index), path)
		}
	}
}

// value does not quote what it refuses, which may be a password in the wrong place.
func (d *decoder) value(node *yaml.Node, dst reflect.Value, key string) {
	if node.Kind != yaml.ScalarNode {
		d.fail(node.Line, `%s takes plain values; put quotes around one that has ": " or is just "-"`, key)
	} else if err := set(dst, strings.TrimSpace(node.Value), key); err != nil {
		d.fail(node.Line, "%s: %v", key, err)
	}
}

// secretInKey matches a key that has swallowed its value, for want of ": " between them.
var secretInKey = regexp.MustCompile(`(?is)^((?:password|token)[:= ]).*`)

// keywords are the keys whose value is one of a few words, in any letter case.
var keywords = map[string]bool{"task": true, "capture.split": true, "capture.flip": true, "capture.keep": true, "zones.measure": true}

// texts are the keys whose value is never a path, whatever it begins with.
var texts = map[string]bool{
	"zones.name": true, "zones.class": true, "segment.names": true, "segment.other": true, "mqtt.name": true, "mqtt.username": true, "mqtt.password": true,
}

func set(dst reflect.Value, text, key string) (err error) {
	switch field := dst.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return field.UnmarshalText([]byte(text))
	case *time.Duration:
		if *field, err = time.ParseDuration(strings.ToLower(strings.ReplaceAll(text, " ", ""))); err != nil {
			return errors.New("give a time with its unit, as in 33ms or 1.5s")
		}
	case *bool:
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			*field = true
		case "false", "no", "off":
			*field = false
		default:
			return errors.New("give true or false")
		}
	case *float64:
		if *field, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(*field) || math.IsInf(*field, 0) {
			return errors.New("give a number without a unit, as in 2 or 0.12")
		}
	case *int:
		number, err := strconv.ParseFloat(text, 64)
		if *field = int(number); err != nil || math.Abs(number) > math.MaxInt32 || float64(*field) != number {
			return errors.New("give a whole number")
		}
	default:
		if keywords[key] {
			text = strings.ReplaceAll(strings.ToLower(text), "_", "-")
		}
		if rest, ok := strings.CutPrefix(text, "~/"); ok && !texts[key] {
			text, err = os.UserHomeDir()
			text += "/" + rest
		}
		dst.SetString(text)
	}
	return err
}
