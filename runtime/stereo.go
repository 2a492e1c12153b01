package runtime

import (
	"errors"
	"image"
)

func newStereoMapper(recipe, image.Point) (mapper, error) {
	return nil, errors.New("this build has no stereo task")
}
