package ros

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Type describes a message to those who receive it.
type Type struct {
	Name   string // such as sensor_msgs/msg/Image
	Schema string // in the ros2msg encoding: its fields, then those of each type it uses
	Hash   string // RIHS01_ and 64 digits, by which ROS tells types of one name apart
}

// definition is the content of one .msg file.
type definition struct {
	name   string // such as sensor_msgs/Image
	fields []field
}

type field struct {
	name     string
	element  string // a primitive type or a definition's name
	sequence bool
	length   int // of an array; otherwise 0
	bound    int // of a bounded string; otherwise 0
}

func typeOf[Message any]() Type {
	definitions := define(reflect.TypeFor[Message]())
	return Type{fullName(definitions[0].name), schema(definitions), typeHash(definitions)}
}

func fullName(name string) string { return strings.Replace(name, "/", "/msg/", 1) }

// define describes a message, and then each that it uses.
func define(message reflect.Type) (definitions []definition) {
	structs := []reflect.Type{message}
	for i := 0; i < len(structs); i++ {
		d := definition{name: rosName(structs[i])}
		for member := range structs[i].Fields() {
			f, element := field{name: string(appendSnakeCase(nil, member.Name))}, member.Type
			switch element.Kind() {
			case reflect.Slice:
				f.sequence, element = true, element.Elem()
			case reflect.Array:
				f.length, element = element.Len(), element.Elem()
			}
			if element.Kind() == reflect.Struct && !slices.Contains(structs, element) {
				structs = append(structs, element)
			}
			f.element = rosName(element)
			f.bound, _ = strconv.Atoi(member.Tag.Get("bound"))
			d.fields = append(d.fields, f)
		}
		definitions = append(definitions, d)
	}
	return definitions
}

func rosName(t reflect.Type) string {
	switch name, _, _ := strings.Cut(t.Name(), "["); {
	case t.Kind() == reflect.Struct:
		return typeNames[name]
	case t == reflect.TypeFor[octet]():
		return "byte"
	default:
		return name // Go and ROS spell the other primitive types alike
	}
}

func schema(definitions []definition) string {
	var text strings.Builder
	for i, d := range definitions {
		if i > 0 {
			fmt.Fprintf(&text, "%s\nMSG: %s\n", strings.Repeat("=", 80), d.name)
		}
		for _, f := range d.fields {
			suffix := ""
			switch {
			case f.sequence:
				suffix = "[]"
			case f.length > 0:
				suffix = fmt.Sprintf("[%d]", f.length)
			case f.bound > 0:
				suffix = fmt.Sprint("<=", f.bound)
			}
			fmt.Fprintf(&text, "%s%s %s\n", f.element, suffix, f.name)
		}
	}
	return text.String()
}

// appendSnakeCase turns XOffset into x_offset and FrameID into frame_id.
func appendSnakeCase(dst []byte, name string) []byte {
	lower := func(i int) bool { return i < len(name) && unicode.IsLower(rune(name[i])) }
	for i, letter := range name {
		if i > 0 && !lower(i) && (lower(i-1) || lower(i+1)) {
			dst = append(dst, '_')
		}
		dst = append(dst, byte(unicode.ToLower(letter)))
	}
	return dst
}
