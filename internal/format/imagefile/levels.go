package imagefile

import (
	"image"
	"math/bits"
)

// outliers is the share of samples at each end that may be hot or dead pixels.
const outliers = 0.0002

// curve gives each sample its 8-bit level.
type curve []uint8

var identity = newCurve(1<<8, func(sample int) int { return sample })

func newCurve(samples int, level func(sample int) int) curve {
	c := make(curve, samples)
	for sample := range c {
		c[sample] = uint8(min(max(level(sample), 0), 255))
	}
	return c
}

// of returns the curve for a picture: one of 8 bits stays as it is.
func (c curve) of(picture image.Image) curve {
	if isDeep(picture) {
		return c
	}
	return identity
}

func isDeep(picture image.Image) bool {
	switch picture.(type) {
	case *image.Gray16, *image.RGBA64, *image.NRGBA64:
		return true
	}
	return false
}

// histogram counts the samples of 16-bit pictures. It is empty if there are none.
type histogram []int

func newHistogram(pictures ...image.Image) (h histogram) {
	for _, picture := range pictures {
		if !isDeep(picture) {
			continue
		}
		if h == nil {
			h = make(histogram, 1<<16)
		}
		eachPixel(picture, func(_, r, g, b int) {
			h[r]++
			h[g]++
			h[b]++
		})
	}
	return h
}

// span returns the least and the greatest sample, leaving out those under from, and a share of the
// others at each end.
func (h histogram) span(from int, share float64) (low, high int) {
	total := 0
	for sample := from; sample < len(h); sample++ {
		total += h[sample]
	}
	spared := int(share * float64(total))
	for sample, below := from, 0; below < total-spared; sample++ {
		if high = sample; below <= spared {
			low = sample
		}
		below += h[sample]
	}
	return low, high
}

// window keeps the top 8 of depth bits above an offset.
func (h histogram) window(offset, depth int) curve {
	return newCurve(len(h), func(sample int) int { return (sample - offset) >> max(depth-8, 0) })
}

// faithful guesses the sensor's depth and nothing else, so colours mean the same in every frame.
func (h histogram) faithful() curve {
	_, high := h.span(0, outliers)
	return h.window(0, (bits.Len(uint(high))+1)&^1)
}

// detailed keeps what tells one pixel from its neighbour.
func (h histogram) detailed() curve {
	if len(h) == 0 {
		return nil
	}
	darkest, brightest := h.span(0, outliers)
	offset, depth := 0, bits.Len(uint(brightest))
	if band := bits.Len(uint(brightest - darkest)); depth > 8 && band > 0 && band <= depth-2 {
		offset, depth = darkest, band
	}
	linear := h.window(offset, depth)
	// Zeros are left out of the bulk: they are the borders of a rectified picture.
	low, high := h.span(1, 0.1)
	if levels := int(linear[high]-linear[low]) + 1; levels >= 16 || h[low:high+1].distinct() <= 2*levels {
		return linear
	}
	// Lamps or borders would leave the bulk a few levels, so it gets the middle ones to itself.
	const rim = 48
	middle := min(high-low, 255-2*rim)
	return newCurve(len(h), func(sample int) int {
		switch {
		case sample < low:
			return rim - tail(low-sample, high-low, middle, rim)
		case sample > high:
			return rim + middle + tail(sample-high, high-low, middle, 255-rim-middle)
		}
		return rim + (sample-low)*middle/(high-low)
	})
}

// tail goes on at the slope of levels/samples and flattens out towards room.
func tail(distance, samples, levels, room int) int {
	straight := float64(distance*levels) / float64(samples)
	return int(straight*float64(room)/(straight+float64(room)) + 0.5)
}

func (h histogram) distinct() (count int) {
	for _, n := range h {
		count += min(n, 1)
	}
	return count
}
