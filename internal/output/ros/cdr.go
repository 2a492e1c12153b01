package ros

import (
	"math"
	"reflect"
)

const littleEndianCDR = "\x00\x01\x00\x00"

// AppendCDR appends a message, given by pointer, as ROS 2 sends and stores it.
func AppendCDR(dst []byte, message any) []byte {
	dst = append(dst, littleEndianCDR...)
	w := cdrWriter{data: dst, origin: len(dst)}
	w.value(reflect.ValueOf(message).Elem())
	return w.data
}

type cdrWriter struct {
	data   []byte
	origin int // each number is aligned to its size, counted from here
}

func (w *cdrWriter) number(bits uint64, size int) {
	for (len(w.data)-w.origin)%size != 0 {
		w.data = append(w.data, 0)
	}
	for i := range size {
		w.data = append(w.data, byte(bits>>(8*i)))
	}
}

func (w *cdrWriter) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			w.value(v.Field(i))
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice {
			w.number(uint64(v.Len()), 4)
		}
		if isBytes(v) {
			w.data = append(w.data, v.Bytes()...)
			return
		}
		for i := range v.Len() {
			w.value(v.Index(i))
		}
	case reflect.String:
		w.number(uint64(v.Len()+1), 4)
		w.data = append(append(w.data, v.String()...), 0)
	case reflect.Bool:
		w.data = append(w.data, 0)
		if v.Bool() {
			w.data[len(w.data)-1] = 1
		}
	case reflect.Float32:
		w.number(uint64(math.Float32bits(float32(v.Float()))), 4)
	case reflect.Float64:
		w.number(math.Float64bits(v.Float()), 8)
	case reflect.Int32:
		w.number(uint64(v.Int()), 4)
	default:
		w.number(v.Uint(), int(v.Type().Size()))
	}
}

func isBytes(v reflect.Value) bool { return v.Type().Elem().Kind() == reflect.Uint8 }
