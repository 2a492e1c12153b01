package config

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/saddle-vision/saddle/capture"
)

// Public returns a file with every key, which [Load] reads. Tokens and passwords are left out, and
// a comment marks each place.
func (c Config) Public() ([]byte, error) {
	root := nodeOf(reflect.ValueOf(c))
	hideSecrets(root, "")
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(root), encoder.Close())
	return text.Bytes(), err
}

func hideSecrets(node *yaml.Node, name string) {
	public := capture.Redact(node.Value)
	if name == "token" || name == "password" {
		public = ""
	}
	if public != node.Value {
		node.Value, node.LineComment = public, "a secret is left out here"
	}
	for i, child := range node.Content {
		if node.Kind != yaml.MappingNode {
			hideSecrets(child, name)
		} else if i%2 == 1 {
			hideSecrets(child, node.Content[i-1].Value)
		}
	}
}

// nodeOf is the inverse of the decoder.
func nodeOf(value reflect.Value) *yaml.Node {
	if speller, ok := value.Interface().(encoding.TextMarshaler); ok {
		text, _ := speller.MarshalText() // of a word from a fixed list
		return nodeOf(reflect.ValueOf(string(text)))
	}
	switch value.Kind() {
	case reflect.Struct:
		node := &yaml.Node{Kind: yaml.MappingNode}
		for _, k := range keysOf(value.Type(), "") {
			if !strings.Contains(k.path, ".") {
				node.Content = append(node.Content, nodeOf(reflect.ValueOf(k.path)), nodeOf(value.FieldByIndex(k.index)))
			}
		}
		return node
	case reflect.Slice, reflect.Array:
		node := &yaml.Node{Kind: yaml.SequenceNode}
		if value.Type().Elem().Kind() != reflect.Struct {
			node.Style = yaml.FlowStyle
		}
		for i := range value.Len() {
			node.Content = append(node.Content, nodeOf(value.Index(i)))
		}
		return node
	case reflect.String:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value.String()}
	default:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(value.Interface())}
	}
}
