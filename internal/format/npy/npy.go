// Package npy reads and writes NumPy's .npy files.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
)

// MaxElements limits an array to what the address space can hold as float64: 2³² elements, or 2²⁷
// on a 32-bit machine.
const MaxElements = min(1<<32, math.MaxInt/16+1)

const blockElements = 1 << 14

// Float is a type that arrays are read as.
type Float interface{ float32 | float64 }

// Number is a type that arrays are written as.
type Number interface {
	Float | uint8 | uint16 | int16 | int32 | int64
}

// Read returns an array of any real type, byte order and axis order, with the last axis varying
// fastest. Check, unless nil, may refuse the shape before anything is allocated. Errors name the file.
func Read[T Float](path string, check func(shape []int) error) (shape []int, data []T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a folder; give a .npy file", path)
	}
	if shape, data, err = Decode[T](file, check); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return shape, data, nil
}

// Decode is Read for a stream.
func Decode[T Float](r io.Reader, check func(shape []int) error) (shape []int, data []T, err error) {
	h, err := readHeader(r)
	if err == nil && check != nil {
		err = check(h.shape)
	}
	if err != nil {
		return nil, nil, err
	}
	// Memory is claimed only for data known to exist, so a false header costs nothing.
	data = make([]T, 0, min(int64(h.count), remaining(r)/int64(h.itemSize)))
	block := make([]byte, blockElements*h.itemSize)
	for len(data) < h.count {
		block = block[:min(blockElements, h.count-len(data))*h.itemSize]
		if _, err := io.ReadFull(r, block); err != nil {
			return nil, nil, errTruncated
		}
		for item := range slices.Chunk(block, h.itemSize) {
			value := h.value(item)
			if math.IsInf(float64(T(value)), 0) && !math.IsInf(value, 0) {
				return nil, nil, fmt.Errorf("the value %g is beyond the range of float32; scale the array down", value)
			}
			data = append(data, T(value))
		}
	}
	if h.fortran {
		data = fromFortran(data, h.shape)
	}
	return h.shape, data, nil
}

// remaining bounds the bytes left in a regular file; it is 0 for other streams.
func remaining(r io.Reader) int64 {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size()
		}
	}
	return 0
}

func fromFortran[T Float](source []T, shape []int) []T {
	strides, stride := make([]int, len(shape)), 1
	for axis, side := range slices.Backward(shape) {
		strides[axis], stride = stride, stride*side
	}
	data, index, at := make([]T, len(source)), make([]int, len(shape)), 0
	for _, value := range source {
		data[at] = value
		for axis, side := range shape {
			at += strides[axis]
			if index[axis]++; index[axis] < side {
				break
			}
			index[axis], at = 0, at-side*strides[axis]
		}
	}
	return data
}

// Write saves an array whose last axis varies fastest.
func Write[T Number](path string, shape []int, data []T) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Encode(w, shape, data) })
}

// Encode is Write for a stream.
func Encode[T Number](w io.Writer, shape []int, data []T) error {
	count, sides := 1, ""
	for _, side := range shape {
		count, sides = count*side, sides+fmt.Sprintf("%d, ", side)
	}
	if count != len(data) {
		return fmt.Errorf("%d values do not fill an array of shape %v", len(data), shape)
	}
	item := reflect.TypeFor[T]() // NumPy's letters f, i and u are the initials of Go's names
	text := fmt.Sprintf("{'descr': '<%c%d', 'fortran_order': False, 'shape': (%s), }", item.Name()[0], item.Size(), sides)
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text)))
	if _, err := w.Write(append(start, text...)); err != nil {
		return err
	}
	for block := range slices.Chunk(data, blockElements) {
		if err := binary.Write(w, binary.LittleEndian, block); err != nil {
			return err
		}
	}
	return nil
}
