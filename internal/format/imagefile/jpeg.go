package imagefile

import (
	"bytes"
	"image"
	"image/jpeg"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
)

func findSegment(segments []fastjpeg.Segment, match func(marker byte) bool) []byte {
	if i := slices.IndexFunc(segments, func(s fastjpeg.Segment) bool { return match(s.Marker) }); i >= 0 {
		return segments[i].Body
	}
	return nil
}

func decodeJPEG(file []byte) (picture image.Image, err error) {
	segments, _ := fastjpeg.AppendSegments(nil, file)
	segments = slices.Insert(segments, 0, fastjpeg.StandardTables()) // the file's own replace them
	if f, ok := subsampledWithRestarts(segments); ok {
		picture, err = f.decodeByComponent(segments)
	} else {
		picture, err = jpeg.Decode(fastjpeg.Join(segments))
	}
	if err != nil {
		return nil, err
	}
	for _, s := range segments {
		if exif, ok := bytes.CutPrefix(s.Body, []byte("Exif\x00\x00")); ok && s.Marker == fastjpeg.Application1 {
			return orient(picture, readDirectory(exif).first(orientationTag)), nil
		}
	}
	return picture, nil
}

// secondJPEG returns the picture that follows the first in an MPO file, if there is one.
func secondJPEG(file []byte) []byte {
	start := []byte{0xff, fastjpeg.StartOfImage, 0xff}
	if !bytes.HasPrefix(file, start) {
		return nil
	}
	_, rest := fastjpeg.AppendSegments(nil, file)
	if at := bytes.Index(rest, start); at >= 0 {
		return rest[at:]
	}
	return nil
}
