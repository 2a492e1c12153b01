package ros

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// The numbers of type_description_interfaces/FieldType.
const (
	nestedTypeID    = 1
	boundedStringID = 21
	arrayOffset     = 48
	sequenceOffset  = 144
)

var primitiveIDs = map[string]int{"uint8": 3, "int32": 6, "uint32": 7, "float32": 10, "float64": 11, "bool": 15, "byte": 16, "string": 17}

// typeHash follows version 1 of the ROS interface hashing standard (REP 2011), as
// rosidl_generator_type_description does: the SHA-256 of a description in JSON, spaced just so.
func typeHash(definitions []definition) string {
	var used []string
	for _, d := range slices.SortedFunc(slices.Values(definitions[1:]), func(a, b definition) int { return cmp.Compare(fullName(a.name), fullName(b.name)) }) {
		used = append(used, d.description())
	}
	text := fmt.Appendf(nil, `{"type_description": %s, "referenced_type_descriptions": [%s]}`, definitions[0].description(), strings.Join(used, ", "))
	return fmt.Sprintf("RIHS01_%x", sha256.Sum256(text))
}

func (d definition) description() string {
	var fields []string
	for _, f := range d.fields {
		id, nested := primitiveIDs[f.element], ""
		if id == 0 {
			id, nested = nestedTypeID, fullName(f.element)
		}
		switch {
		case f.sequence:
			id += sequenceOffset
		case f.length > 0:
			id += arrayOffset
		case f.bound > 0:
			id = boundedStringID
		}
		fields = append(fields, fmt.Sprintf(`{"name": %q, "type": {"type_id": %d, "capacity": %d, "string_capacity": %d, "nested_type_name": %q}}`,
			f.name, id, f.length, f.bound, nested))
	}
	return fmt.Sprintf(`{"type_name": %q, "fields": [%s]}`, fullName(d.name), strings.Join(fields, ", "))
}
