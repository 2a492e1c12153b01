package ros

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// Type describes a message to those who receive it.
type Type struct {
	Name   string // such as sensor_msgs/msg/Image
	Schema string // in the ros2msg encoding: its fields, then those of each type it uses
}

func typeOf[Message any]() Type {
	var schema strings.Builder
	structs := []reflect.Type{reflect.TypeFor[Message]()}
	for i := 0; i < len(structs); i++ {
		if i > 0 {
			fmt.Fprintf(&schema, "%s\nMSG: %s\n", strings.Repeat("=", 80), typeNames[structs[i].Name()])
		}
		for field := range structs[i].Fields() {
			element, brackets := field.Type, ""
			if element.Kind() == reflect.Slice {
				element, brackets = element.Elem(), "[]"
			} else if element.Kind() == reflect.Array {
				element, brackets = element.Elem(), fmt.Sprintf("[%d]", element.Len())
			}
			name := element.Name() // Go and ROS spell the primitive types alike
			if element.Kind() == reflect.Struct {
				if name = typeNames[name]; !slices.Contains(structs, element) {
					structs = append(structs, element)
				}
			}
			fmt.Fprintf(&schema, "%s%s %s\n", name, brackets, appendSnakeCase(nil, field.Name))
		}
	}
	return Type{strings.Replace(typeNames[structs[0].Name()], "/", "/msg/", 1), schema.String()}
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
