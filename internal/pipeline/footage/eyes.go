package footage

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/pipeline/discover"
)

const sideBySide, topBottom = "side-by-side", "top-bottom"

// read returns the eyes in the files of one frame, as package capture would shape them.
func (o Options) read(paths []string) (eyes []image.Image, err error) {
	c := o.Capture
	switch {
	case len(paths) == 2 && !o.TwoSizes:
		eyes, err = imagefile.ReadSameSize(paths[0], paths[1])
	case len(paths) == 1 && o.Stereo && !c.Stereo():
		if eyes, err = imagefile.ReadViews(paths[0]); err == nil && len(eyes) < 2 {
			err = errOneEye(paths[0])
		}
	default:
		eyes = make([]image.Image, len(paths))
		for i := 0; i < len(paths) && err == nil; i++ {
			eyes[i], err = imagefile.Read(paths[i])
		}
	}
	if err != nil {
		return nil, err
	}
	if c.Stereo() {
		if eyes, err = split(eyes[0], c.Split); err != nil {
			return nil, fmt.Errorf("%s: %w", paths[0], err)
		}
	}
	if c.Swap {
		slices.Reverse(eyes)
	}
	for i := range eyes {
		eyes[i] = imagefile.Flipped(eyes[i], c.Flip == "horizontal" || c.Flip == "both", c.Flip == "vertical" || c.Flip == "both")
	}
	return eyes, nil
}

// lacksAnEye reports whether the footage is one file with one picture.
func (f *Footage) lacksAnEye() bool {
	if len(f.files) != 1 || len(f.files[0]) != 1 || !isStored(f.files[0][0]) {
		return false
	}
	_, err := f.options.read(f.files[0])
	return errors.Is(err, ErrOneEye)
}

// recogniseSplit judges by the first frame. It leaves alone what cannot be read twice.
func recogniseSplit(ctx context.Context, o Options) string {
	o.Stereo, o.Inputs, o.Capture = false, o.Inputs[:1], capture.Options{}
	if matches, _ := filepath.Glob(o.Inputs[0]); !isStored(o.Inputs[0]) && (len(matches) == 0 || !isStored(matches[0])) {
		return ""
	}
	f, err := open(o)
	if err != nil {
		return ""
	}
	defer f.Close()
	take, err := f.Next(ctx)
	if err != nil {
		return ""
	}
	return discover.Split(take.Left)
}

func isStored(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode().IsRegular())
}

// split leaves out the middle line of an odd picture, which belongs to neither eye.
func split(both image.Image, how string) ([]image.Image, error) {
	first, second := both.Bounds(), both.Bounds()
	if half := first.Size().Div(2); how == sideBySide {
		first.Max.X, second.Min.X = first.Min.X+half.X, second.Max.X-half.X
	} else {
		first.Max.Y, second.Min.Y = first.Min.Y+half.Y, second.Max.Y-half.Y
	}
	parts, ok := both.(interface {
		SubImage(image.Rectangle) image.Image
	})
	if !ok || first.Empty() {
		return nil, fmt.Errorf("this picture of %dx%d cannot be split %s", both.Bounds().Dx(), both.Bounds().Dy(), how)
	}
	return []image.Image{parts.SubImage(first), parts.SubImage(second)}, nil
}
