package joint

import (
	"image"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

// Read reads one picture, or two of one size, and shrinks them by a factor of 1 or more.
func Read(factor int, paths ...string) ([]*image.RGBA, error) {
	var (
		files = make([]image.Image, 1)
		err   error
	)
	if len(paths) == 2 {
		files, err = imagefile.ReadSameSize(paths[0], paths[1])
	} else {
		files[0], err = imagefile.Read(paths[0])
	}
	if err != nil {
		return nil, err
	}
	var pictures []*image.RGBA
	for _, file := range files {
		pictures = append(pictures, shrink(imagefile.ToRGBA(file), factor))
	}
	return pictures, nil
}

// shrink averages blocks of factor×factor pixels, which are smaller at the far borders.
func shrink(picture *image.RGBA, factor int) *image.RGBA {
	size := picture.Rect.Size()
	small := image.NewRGBA(image.Rect(0, 0, (size.X-1)/factor+1, (size.Y-1)/factor+1))
	for i := range small.Pix {
		corner := picture.Rect.Min.Add(image.Pt(i%small.Stride/4, i/small.Stride).Mul(factor))
		block := image.Rectangle{corner, corner.Add(image.Pt(factor, factor))}.Intersect(picture.Rect)
		sum, count := 0, block.Dx()*block.Dy()
		for y := block.Min.Y; y < block.Max.Y; y++ {
			for x := block.Min.X; x < block.Max.X; x++ {
				sum += int(picture.Pix[picture.PixOffset(x, y)+i%4])
			}
		}
		small.Pix[i] = uint8((sum + count/2) / count)
	}
	return small
}
