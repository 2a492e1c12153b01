package imagefile

import (
	"bytes"
	"encoding/binary"
	"slices"
)

const (
	tiffEntryBytes = 12

	orientationTag     = 0x112
	samplesPerPixelTag = 0x115
	extraSamplesTag    = 0x152
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// directory is the first list of tags in a TIFF file, or in a JPEG's Exif data, which is one.
type directory struct {
	order   byteOrder
	entries [][]byte
}

func readDirectory(tiff []byte) (d directory) {
	switch {
	case len(tiff) < 8:
		return d
	case bytes.HasPrefix(tiff, []byte("II*\x00")):
		d.order = binary.LittleEndian
	case bytes.HasPrefix(tiff, []byte("MM\x00*")):
		d.order = binary.BigEndian
	default:
		return d
	}
	if start := d.order.Uint32(tiff[4:]); start <= uint32(len(tiff)-2) {
		rest := tiff[start+2:]
		count := min(int(d.order.Uint16(tiff[start:])), len(rest)/tiffEntryBytes)
		d.entries = slices.Collect(slices.Chunk(rest[:count*tiffEntryBytes], tiffEntryBytes))
	}
	return d
}

// short returns a tag's first 16-bit value, or 0 if it is missing.
func (d directory) short(tag uint16) int {
	for _, entry := range d.entries {
		if d.order.Uint16(entry) == tag {
			return int(d.order.Uint16(entry[8:]))
		}
	}
	return 0
}

// declareAlpha mends a TIFF that does not say what its fourth channel is, as OpenCV writes them, since
// the decoder refuses those. Any other file is returned itself.
func declareAlpha(file []byte) []byte {
	const shortType, unassociatedAlpha = 3, 2
	d := readDirectory(file)
	if d.short(samplesPerPixelTag) != 4 || d.short(extraSamplesTag) != 0 {
		return file
	}
	alpha := d.order.AppendUint32(d.order.AppendUint16(d.order.AppendUint16(nil, extraSamplesTag), shortType), 1)
	alpha = append(d.order.AppendUint16(alpha, unassociatedAlpha), 0, 0)
	tag := func(entry []byte) int { return int(d.order.Uint16(entry)) }
	entries := append(slices.DeleteFunc(d.entries, func(entry []byte) bool { return tag(entry) == extraSamplesTag }), alpha)
	slices.SortStableFunc(entries, func(a, b []byte) int { return tag(a) - tag(b) })
	// The new directory goes after the file, so that every offset stays right.
	mended := slices.Concat(file, d.order.AppendUint16(nil, uint16(len(entries))), slices.Concat(entries...), make([]byte, 4))
	d.order.PutUint32(mended[4:], uint32(len(file)))
	return mended
}
