package capture

import (
	"errors"
	"image"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// jpegDecoder decodes a camera's JPEGs: in grey unless colour is asked for, and at half their size if
// that is enough.
type jpegDecoder struct {
	decoder  fastjpeg.Decoder
	mayHalve bool
	rgba     [2]*image.RGBA
	chroma   []uint8 // scratch for a row that has chroma at every pixel
}

func (o Options) newJPEGDecoder() *jpegDecoder {
	return &jpegDecoder{mayHalve: o.Scale > 0 && o.Scale <= 0.5 && o.Split != interleaved}
}

func (d *jpegDecoder) decode(file []byte, color bool) (shot, error) {
	size, err := d.decoder.Open(file)
	if errors.Is(err, fastjpeg.ErrUnusual) {
		picture, err := imagefile.Decode(file)
		if err != nil {
			return shot{}, errDamaged
		}
		return shotOf(Picture{Image: picture}, &d.rgba)
	} else if err != nil {
		return shot{}, errDamaged
	}
	if err := worker.CheckSize(size.X, size.Y); err != nil {
		return shot{}, err
	}
	// Each eye must shrink by exactly a half, or a calibration would not fit.
	half, decoded := d.mayHalve && size.X%4 == 0 && size.Y%4 == 0, size
	if half {
		decoded = size.Div(2)
	}
	picture, err := d.decoder.Decode(color, half)
	if err != nil {
		return shot{}, errDamaged
	}
	luma := picture.Planes[0]
	s := shot{left: plane{luma.Pix, luma.Stride, decoded.X, decoded.Y, 1}, size: size}
	if len(picture.Planes) > 1 {
		s.color = d.convert(picture, decoded)
	}
	return s, nil
}

func (d *jpegDecoder) convert(picture fastjpeg.Picture, size image.Point) plane {
	pairs := (size.X + 1) / 2 // the planes are padded to whole blocks
	rgba := colorPlane(&d.rgba[0], image.Pt(2*pairs, size.Y))
	d.chroma = slices.Grow(d.chroma[:0], 3*pairs)[:3*pairs]
	for y := range size.Y {
		var chroma [2][]uint8
		for i, p := range picture.Planes[1:] {
			if chroma[i] = p.Pix[y/picture.Subsampling.Y*p.Stride:]; picture.Subsampling.X == 1 {
				even := d.chroma[i*pairs:][:pairs]
				fastest.unzip(0, pairs, even, d.chroma[2*pairs:], chroma[i])
				chroma[i] = even
			}
		}
		fullMatrix.convert(rgba.row(y), picture.Planes[0].Pix[y*picture.Planes[0].Stride:], chroma[0], chroma[1])
	}
	rgba.width = size.X
	return rgba
}
