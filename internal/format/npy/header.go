package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	magic          = "\x93NUMPY"
	maxHeaderBytes = 1 << 16
)

type header struct {
	shape    []int
	count    int // of elements
	fortran  bool
	itemSize int
	value    func(item []byte) float64
}

var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)

	errTruncated = errors.New("the NPY file is truncated; copy or save it again")
	errHeader    = errors.New("the NPY header is damaged; save the array again with numpy.save")
)

// ErrNotNumbers is the error for an array of strings, objects, records or complex numbers.
var ErrNotNumbers = errors.New("the array does not hold plain real numbers; convert it with astype(numpy.float32)")

func readHeader(r io.Reader) (header, error) {
	var start [8]byte
	n, err := io.ReadFull(r, start[:])
	switch got := string(start[:min(n, len(magic))]); {
	case strings.HasPrefix(got, "PK"):
		return header{}, errors.New("this is an archive such as .npz; save one array with numpy.save")
	case !strings.HasPrefix(magic, got):
		return header{}, errors.New("not a NumPy .npy file; save the array with numpy.save")
	case err != nil:
		return header{}, errTruncated
	case start[6] < 1 || start[6] > 3:
		return header{}, fmt.Errorf("cannot read version %d of the NPY format, only 1 to 3", start[6])
	}
	var length [4]byte
	if _, err := io.ReadFull(r, length[:2*min(start[6], 2)]); err != nil {
		return header{}, errTruncated
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxHeaderBytes {
		return header{}, errHeader
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(r, text); err != nil {
		return header{}, errTruncated
	}
	return parseHeader(string(text))
}

func parseHeader(text string) (header, error) {
	descr, order, shape := descrField.FindStringSubmatch(text), orderField.FindStringSubmatch(text), shapeField.FindStringSubmatch(text)
	if order == nil || shape == nil {
		return header{}, errHeader
	}
	h := header{count: 1, fortran: order[1] == "True"}
	if descr != nil && !strings.Contains(text, "[") {
		h.itemSize, _ = strconv.Atoi(descr[3])
		h.value = decoder(descr[1] == ">", descr[2][0], h.itemSize)
	}
	if h.value == nil {
		return header{}, ErrNotNumbers
	}
	for word := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		side, err := strconv.ParseInt(strings.TrimSuffix(word, "L"), 10, 64)
		if err != nil || side < 0 {
			return header{}, errHeader
		}
		if side > MaxElements || int64(h.count)*side > MaxElements {
			return header{}, fmt.Errorf("an array of shape (%s) is too large; the limit is %d elements", shape[1], MaxElements)
		}
		h.shape, h.count = append(h.shape, int(side)), h.count*int(side)
	}
	return h, nil
}

// decoder returns nil for a type that is not a real number.
func decoder(bigEndian bool, kind byte, size int) func([]byte) float64 {
	var order binary.ByteOrder = binary.LittleEndian
	if bigEndian {
		order = binary.BigEndian
	}
	load := map[int]func([]byte) uint64{
		1: func(b []byte) uint64 { return uint64(b[0]) },
		2: func(b []byte) uint64 { return uint64(order.Uint16(b)) },
		4: func(b []byte) uint64 { return uint64(order.Uint32(b)) },
		8: order.Uint64,
	}[size]
	switch unused := 64 - 8*size; {
	case load == nil:
		return nil
	case kind == 'u' || kind == 'b':
		return func(b []byte) float64 { return float64(load(b)) }
	case kind == 'i':
		return func(b []byte) float64 { return float64(int64(load(b)<<unused) >> unused) }
	case kind == 'f' && size == 2:
		return func(b []byte) float64 { return half(order.Uint16(b)) }
	case kind == 'f' && size == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	case kind == 'f' && size == 8:
		return func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	}
	return nil
}

// half decodes IEEE 754 binary16.
func half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
