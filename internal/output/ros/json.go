package ros

import (
	"encoding/base64"
	"math"
	"reflect"
	"strconv"
)

// AppendJSON appends a message, given by pointer, as rosbridge takes it.
func AppendJSON(dst []byte, message any) []byte {
	return appendJSON(dst, reflect.ValueOf(message).Elem())
}

func appendJSON(dst []byte, v reflect.Value) []byte {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			dst = append(dst, "{,"[min(i, 1)], '"')
			dst = append(appendSnakeCase(dst, v.Type().Field(i).Name), '"', ':')
			dst = appendJSON(dst, v.Field(i))
		}
		return append(dst, '}')
	case reflect.Slice, reflect.Array:
		if isBytes(v) {
			return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v.Bytes()), '"')
		}
		dst = append(dst, '[')
		for i := range v.Len() {
			dst = appendJSON(append(dst, ","[:min(i, 1)]...), v.Index(i))
		}
		return append(dst, ']')
	case reflect.String:
		return strconv.AppendQuote(dst, v.String()) // config.ROSMessages.Check leaves nothing to escape
	case reflect.Bool:
		return strconv.AppendBool(dst, v.Bool())
	case reflect.Float32, reflect.Float64:
		return appendFloat(dst, v.Float(), v.Type().Bits())
	case reflect.Int32:
		return strconv.AppendInt(dst, v.Int(), 10)
	default:
		return strconv.AppendUint(dst, v.Uint(), 10)
	}
}

// appendFloat spells the ranges that JSON has no word for and rosbridge takes no null for. NaN
// becomes -1, which a LaserScan's reader discards as below the minimum, and an infinity becomes a
// number that overflows float32 to it.
func appendFloat(dst []byte, value float64, bits int) []byte {
	switch {
	case math.IsNaN(value):
		value = -1
	case math.IsInf(value, 0):
		value, bits = math.Copysign(1e39, value), 64
	}
	return strconv.AppendFloat(dst, value, 'e', -1, bits)
}
