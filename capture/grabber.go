package capture

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"time"

	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// grabber is an open source. It reads in two steps, so that a picture that is not wanted is never decoded.
type grabber interface {
	// grab waits for the next picture.
	grab() (arrival, error)
	// retrieve returns its pixels, which are valid until the next grab.
	retrieve(color bool) (shot, error)
	close()
}

// errDamaged is the error for one picture that is lost. The source goes on.
var errDamaged = errors.New("every picture comes damaged; the cause may be a poor cable, a weak supply or too little bandwidth")

// arrival is what is known of a picture before it is decoded.
type arrival struct {
	time     time.Time     // when it was taken; zero if that is not known
	position time.Duration // within a video
	missed   uint64        // pictures that were passed over for this newer one
	sum      uint32        // of a live picture: equal only if the pictures are
	mode     string
}

// shot is a decoded picture.
type shot struct {
	left  plane       // or the whole picture
	right plane       // from a source that has both eyes
	color plane       // left in colour, if left is grey and the colour had to be made apart from it
	size  image.Point // of the source's picture, which may have been decoded smaller
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// connect opens the source. With newest, pictures that wait are passed over.
func (s Source) connect(ctx context.Context, newest bool) (grabber, error) {
	if s.open != nil {
		return s.open(ctx, newest)
	}
	reader, err := s.Open(ctx)
	if reader == nil && err == nil {
		err = errors.New("its Open returned neither a Reader nor an error")
	}
	return &readerGrabber{reader: reader, live: s.Live}, err
}

// readerGrabber takes pictures from a Reader, which has decoded them already.
type readerGrabber struct {
	reader    Reader
	live      bool
	shot      shot
	converted [2]*image.RGBA // pictures that came in another type
}

func (g *readerGrabber) grab() (arrival, error) {
	picture, err := g.reader.Read()
	if err != nil {
		return arrival{}, err
	}
	if err = raster.Check(picture.Image); err == nil && picture.Right != nil {
		err = raster.Check(picture.Right)
	}
	if err != nil {
		return arrival{}, err
	}
	if g.shot, err = shotOf(picture, &g.converted); err != nil {
		return arrival{}, err
	}
	a := arrival{time: picture.Time, mode: picture.Mode}
	if g.live {
		a.sum = g.shot.right.checksum(g.shot.left.checksum(0))
	}
	return a, nil
}

func (g *readerGrabber) retrieve(bool) (shot, error) { return g.shot, nil }

func (g *readerGrabber) close() { _ = g.reader.Close() }

func shotOf(picture Picture, converted *[2]*image.RGBA) (s shot, err error) {
	s.size = picture.Image.Bounds().Size()
	if err := worker.CheckSize(s.size.X, s.size.Y); err != nil {
		return s, err
	}
	s.left = planeOf(picture.Image, &converted[0])
	if picture.Right != nil {
		if other := picture.Right.Bounds().Size(); other != s.size {
			return s, fmt.Errorf("the left eye is %dx%d and the right %dx%d; they must be the same size", s.size.X, s.size.Y, other.X, other.Y)
		}
		s.right = planeOf(picture.Right, &converted[1])
	}
	return s, nil
}
