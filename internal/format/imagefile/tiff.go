package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"maps"
	"math/bits"
	"slices"

	"golang.org/x/image/tiff"
)

// The tags and values of TIFF 6.0 that matter here.
const (
	widthTag, heightTag            = 0x100, 0x101
	bitsTag                        = 0x102
	compressionTag                 = 0x103
	photometricTag                 = 0x106
	fillOrderTag                   = 0x10a
	stripOffsetsTag, stripBytesTag = 0x111, 0x117
	orientationTag                 = 0x112
	samplesTag                     = 0x115
	planarTag                      = 0x11c
	faxOptionsTag                  = 0x124
	tileOffsetsTag, tileBytesTag   = 0x144, 0x145
	extraSamplesTag                = 0x152

	group3, group4              = 3, 4
	blackIsZero, rgb            = 1, 2
	lowBitFirst                 = 2
	separatePlanes              = 2
	associatedAlpha, plainAlpha = 1, 2
	shortType, longType         = 3, 4

	tiffEntryBytes = 12
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// directory is the first list of tags in a TIFF file, or in a JPEG's Exif data, which is one.
type directory struct {
	file    []byte
	order   byteOrder
	entries map[uint16][]byte
}

func readDirectory(file []byte) directory {
	d := directory{file: file, order: binary.LittleEndian, entries: map[uint16][]byte{}}
	if bytes.HasPrefix(file, []byte("MM")) {
		d.order = binary.BigEndian
	}
	if len(file) < 8 {
		return d
	}
	if start := d.order.Uint32(file[4:]); start <= uint32(len(file)-2) {
		rest := file[start+2:]
		count := min(int(d.order.Uint16(file[start:])), len(rest)/tiffEntryBytes)
		for entry := range slices.Chunk(rest[:count*tiffEntryBytes], tiffEntryBytes) {
			d.entries[d.order.Uint16(entry)] = entry
		}
	}
	return d
}

// values returns a tag's whole numbers, or none if it is missing or lies outside the file.
func (d directory) values(tag uint16) (values []uint32) {
	entry := d.entries[tag]
	if entry == nil {
		return nil
	}
	size, data := map[uint16]int{shortType: 2, longType: 4}[d.order.Uint16(entry[2:])], entry[8:]
	length := uint64(size) * uint64(d.order.Uint32(entry[4:]))
	if length > 4 {
		data = d.file[min(uint64(d.order.Uint32(data)), uint64(len(d.file))):]
	}
	if length == 0 || length > uint64(len(data)) {
		return nil
	}
	for value := range slices.Chunk(data[:length], size) {
		if size == 2 {
			values = append(values, uint32(d.order.Uint16(value)))
		} else {
			values = append(values, d.order.Uint32(value))
		}
	}
	return values
}

// first returns a tag's first value, or 0.
func (d directory) first(tag uint16) int { return int(append(d.values(tag), 0)[0]) }

// decode reads the picture with some tags replaced, and all in the order that the decoder insists on.
// The new directory goes after the file, so that every offset stays right.
func (d directory) decode(changes map[uint16][]uint32) (image.Image, error) {
	file, entries := slices.Clone(d.file), maps.Clone(d.entries)
	for tag, values := range changes {
		if len(values) == 0 {
			delete(entries, tag)
			continue
		}
		inline := values[0]
		if len(values) > 1 {
			inline = uint32(len(file))
			file, _ = binary.Append(file, d.order, values)
		}
		entry := d.order.AppendUint16(d.order.AppendUint16(nil, tag), longType)
		entries[tag] = d.order.AppendUint32(d.order.AppendUint32(entry, uint32(len(values))), inline)
	}
	d.order.PutUint32(file[4:], uint32(len(file)))
	file = d.order.AppendUint16(file, uint16(len(entries)))
	for _, tag := range slices.Sorted(maps.Keys(entries)) {
		file = append(file, entries[tag]...)
	}
	return tiff.Decode(bytes.NewReader(append(file, 0, 0, 0, 0)))
}

func tiffSize(file []byte) (image.Point, error) {
	if len(file) > 3 && file[2]|file[3] == '+' {
		return image.Point{}, tiff.UnsupportedError("BigTIFF")
	}
	d := readDirectory(file)
	if d.values(widthTag) == nil || d.values(heightTag) == nil {
		return image.Point{}, errors.New("its list of tags is missing")
	}
	return image.Pt(d.first(widthTag), d.first(heightTag)), nil
}

func decodeTIFF(file []byte) (picture image.Image, err error) {
	d := readDirectory(file)
	samples, photometric := d.first(samplesTag), d.first(photometricTag)
	isFax := slices.Contains([]int{group3, group4}, d.first(compressionTag))
	if d.first(fillOrderTag) == lowBitFirst && !isFax { // the decoder heeds this tag only in a fax
		d.file = d.withBitsReversed()
	}
	switch {
	case d.first(compressionTag) == group3 && d.first(faxOptionsTag) != 0:
		err = tiff.UnsupportedError("Group 3 in two dimensions or with fill bits")
	case samples > 1 && d.first(planarTag) == separatePlanes:
		picture, err = d.decodePlanes(samples, photometric)
	case samples > 4:
		err = tiff.UnsupportedError("more than four channels")
	case samples == 4 && d.first(extraSamplesTag) != associatedAlpha:
		// OpenCV does not say what its fourth channel is, and the decoder refuses that.
		picture, err = d.decode(map[uint16][]uint32{extraSamplesTag: {plainAlpha}})
	default:
		picture, err = d.decode(nil)
	}
	if err != nil {
		return nil, err
	}
	// The decoder shows a fax's white runs as white, but they are zeros, whatever those mean.
	if grey, ok := picture.(*image.Gray); ok && photometric == blackIsZero && isFax {
		for i := range grey.Pix {
			grey.Pix[i] ^= 0xff
		}
	}
	return orient(picture, d.first(orientationTag)), nil
}

// withBitsReversed returns the file with each byte of its strips or tiles mirrored.
func (d directory) withBitsReversed() []byte {
	file, lengths := slices.Clone(d.file), append(d.values(stripBytesTag), d.values(tileBytesTag)...)
	offsets, left := append(d.values(stripOffsetsTag), d.values(tileOffsetsTag)...), uint64(len(file))
	for i, offset := range offsets[:min(len(offsets), len(lengths))] {
		// Strips that overlap could otherwise take without end.
		end := min(uint64(offset)+min(uint64(lengths[i]), left), uint64(len(file)))
		for at := uint64(offset); at < end; at++ {
			file[at], left = bits.Reverse8(d.file[at]), left-1
		}
	}
	return file
}

// decodePlanes reads each colour as a grey picture of its own, as the decoder knows no planes.
func (d directory) decodePlanes(samples, photometric int) (image.Image, error) {
	if photometric > rgb {
		return nil, tiff.UnsupportedError("color model")
	}
	var planes [3]func(x, y int) (r, g, b uint16)
	var plane image.Image
	for i := range planes {
		changes := map[uint16][]uint32{samplesTag: {1}, bitsTag: {uint32(d.first(bitsTag))}, photometricTag: {uint32(min(photometric, blackIsZero))}, extraSamplesTag: nil}
		for _, tag := range []uint16{stripOffsetsTag, stripBytesTag, tileOffsetsTag, tileBytesTag} {
			all := d.values(tag)
			each := len(all) / samples
			changes[tag] = all[min(i, samples-1)*each:][:each]
		}
		var err error
		if plane, err = d.decode(changes); err != nil || photometric != rgb {
			return plane, err
		}
		planes[i] = sampler(plane)
	}
	picture, set := newColour(plane.Bounds(), isDeep(plane))
	for y := range plane.Bounds().Dy() {
		for x := range plane.Bounds().Dx() {
			r, _, _ := planes[0](x, y)
			g, _, _ := planes[1](x, y)
			b, _, _ := planes[2](x, y)
			set(x, y, int(r), int(g), int(b))
		}
	}
	return picture, nil
}
