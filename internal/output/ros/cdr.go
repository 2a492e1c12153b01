package ros

import (
	"bytes"
	"encoding/binary"
	"errors"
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

// ParseImage reads an Image in little-endian CDR. Its Data points into data.
func ParseImage(data []byte) (Image, error) {
	data, known := bytes.CutPrefix(data, []byte(littleEndianCDR))
	r := cdrReader{data: data}
	image := Image{
		Header: Header{Time{int32(r.uint32()), r.uint32()}, r.string()},
		Height: r.uint32(), Width: r.uint32(), Encoding: r.string(),
	}
	image.IsBigendian = r.uint8()
	image.Step = r.uint32()
	image.Data = r.take(r.uint32())
	if !known || r.short {
		return Image{}, errors.New("an image message is damaged")
	}
	return image, nil
}

type cdrReader struct {
	data  []byte
	at    int
	short bool // the data ended early, and reads gave zeros
}

func (r *cdrReader) take(size uint32) []byte {
	if r.short = r.short || uint64(size) > uint64(len(r.data)-r.at); r.short {
		return make([]byte, 4)
	}
	r.at += int(size)
	return r.data[r.at-int(size) : r.at]
}

func (r *cdrReader) uint8() uint8 { return r.take(1)[0] }

func (r *cdrReader) uint32() uint32 {
	r.take(uint32(-r.at & 3))
	return binary.LittleEndian.Uint32(r.take(4))
}

func (r *cdrReader) string() string { return string(bytes.TrimRight(r.take(r.uint32()), "\x00")) }
