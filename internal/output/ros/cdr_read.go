package ros

import (
	"bytes"
	"encoding/binary"
	"errors"
)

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
