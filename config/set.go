package config

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Set changes one key, such as "stereo.disparities", without checking the settings as a whole. The
// value is spelt as in the file, but needs no quotes, and a list of plain items needs no brackets.
func (c *Config) Set(key, value string) error {
	key = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "-", "_")
	field, err := c.field(key)
	if err != nil {
		return err
	}
	value = strings.TrimSpace(value)
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value}
	d := decoder{path: key, lines: map[string]int{}}
	switch kind := field.Kind(); {
	case kind == reflect.Struct && value != "" || kind == reflect.Slice && strings.HasPrefix(value, "["):
		if node, err = d.document(value); err != nil {
			return err
		}
	case kind == reflect.Slice:
		node = &yaml.Node{Kind: yaml.SequenceNode}
		for item := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == ',' }) {
			node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: item})
		}
	}
	d.path = ""
	d.decode(node, field, key)
	return errors.Join(d.mistakes...)
}

// Get returns the value of one key as [Config.Set] takes it.
func (c Config) Get(key string) (string, error) {
	field, err := c.field(key)
	if err != nil {
		return "", err
	}
	node := nodeOf(field)
	if node.Kind == yaml.ScalarNode {
		return node.Value, nil
	}
	node.Style = yaml.FlowStyle
	text, err := yaml.Marshal(node)
	return strings.TrimSpace(string(text)), err
}

func (c *Config) field(key string) (reflect.Value, error) {
	section, _ := split(key)
	index, known := allKeys[key]
	if !known {
		if _, known = allKeys[section]; !known {
			section = ""
		}
		return reflect.Value{}, fmt.Errorf("unknown key %.60q; %s", key, suggest(key, section))
	}
	if section == "" {
		return reflect.ValueOf(c).Elem().FieldByIndex(index), nil
	}
	parent, err := c.field(section)
	if err != nil {
		return parent, err
	}
	if parent.Kind() != reflect.Struct {
		return parent, fmt.Errorf("%s is a list; set it as a whole", section)
	}
	return parent.FieldByIndex(index), nil
}
