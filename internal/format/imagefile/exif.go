package imagefile

import (
	"bytes"
	"encoding/binary"
	"image"
)

// exifOrientation returns a JPEG's orientation tag, 1 to 8, or 0 where there is none.
func exifOrientation(data []byte) int {
	const startOfScan, application1 = 0xda, 0xe1
	data, isJPEG := bytes.CutPrefix(data, []byte{0xff, 0xd8})
	for isJPEG && len(data) >= 4 && data[0] == 0xff && data[1] != startOfScan {
		end := 2 + int(binary.BigEndian.Uint16(data[2:]))
		if end < 4 || end > len(data) {
			break
		}
		if tiff, ok := bytes.CutPrefix(data[4:end], []byte("Exif\x00\x00")); ok && data[1] == application1 {
			return readDirectory(tiff).short(orientationTag)
		}
		data = data[end:]
	}
	return 0
}

// orient turns a picture the way viewers show it, so that marks painted on a copy line up.
func orient(picture image.Image, orientation int) image.Image {
	if orientation < 2 || orientation > 8 {
		return picture
	}
	source := ToRGBA(picture)
	width, height := source.Rect.Dx(), source.Rect.Dy()
	transpose := orientation >= 5
	if transpose {
		width, height = height, width
	}
	mirror, flip := orientation%4 >= 2, orientation%4 == 3 || orientation%4 == 0
	upright := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			u, v := x, y
			if mirror {
				u = width - 1 - x
			}
			if flip {
				v = height - 1 - y
			}
			if transpose {
				u, v = v, u
			}
			upright.SetRGBA(x, y, source.RGBAAt(u, v))
		}
	}
	return upright
}
