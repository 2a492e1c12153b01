package capture

import (
	"cmp"
	"fmt"
	"time"
)

const (
	defaultMaxSkew = 20 * time.Millisecond
	// pairDepth is how many pictures of each camera are kept in the hope of a partner.
	pairDepth = 4
)

// pairer matches the pictures of two sources: by time if the newest frame wins, else in order.
type pairer struct {
	skew    time.Duration
	problem string // why no pairs form
	misses  int    // pictures that have arrived since a pair could be formed
}

// choose returns the places in the two queues of the pair to deliver.
func (p *pairer) choose(s *Stream) (i, j int, ok bool) {
	left, right := s.feeds[0], s.feeds[1]
	if !s.newest {
		return 0, 0, len(left.queue) > 0 && len(right.queue) > 0
	}
	for i := len(left.queue) - 1; i >= 0; i-- {
		best, least := -1, time.Duration(0)
		for j, r := range right.queue {
			skew := r.Time.Sub(left.queue[i].Time)
			if s.sizesAgree(left.queue[i], r) && s.near(skew) && (best < 0 || skew.Abs() < least) {
				best, least = j, skew.Abs()
			}
		}
		if best >= 0 {
			return i, best, true
		}
	}
	return 0, 0, false
}

// near reports whether two pictures belong together. Beyond about half a frame time, the earlier
// camera's next picture is the better partner, even if it has not come yet.
func (s *Stream) near(skew time.Duration) bool {
	earlier := s.feeds[0]
	if skew < 0 {
		earlier = s.feeds[1]
	}
	return skew.Abs() <= min(s.maxSkew(), earlier.interval*6/10)
}

func (s *Stream) maxSkew() time.Duration { return cmp.Or(s.options.MaxSkew, defaultMaxSkew) }

// review notes, as a picture arrives, whether the cameras still give pairs. It reports a change.
func (p *pairer) review(s *Stream) bool {
	had := p.problem != ""
	left, right := s.feeds[0].queue, s.feeds[1].queue
	if _, _, ok := p.choose(s); ok {
		p.misses, p.problem = 0, ""
		return had
	}
	p.misses++
	if had || p.misses < 4*pairDepth || len(left) == 0 || len(right) == 0 {
		return false
	}
	if l, r := left[len(left)-1], right[len(right)-1]; !s.sizesAgree(l, r) {
		p.problem = sizeError(l, r).Error()
		return true
	}
	least := time.Duration(1 << 62)
	for _, l := range left {
		for _, r := range right {
			least = min(least, r.Time.Sub(l.Time).Abs())
		}
	}
	p.skew = least
	p.problem = fmt.Sprintf("the cameras' pictures are %v apart, and %v is allowed; synchronise them, raise their frame rate or allow more skew",
		least.Round(time.Millisecond), s.maxSkew())
	return true
}

// join makes one frame of two by exchanging buffers with them.
func (p *pairer) join(s *Stream, dst, left, right *Frame) error {
	if !s.sizesAgree(left, right) {
		return sizeError(left, right)
	}
	if s.options.Swap {
		left, right = right, left
	}
	dst.Left, left.Left = left.Left, dst.Left
	dst.Right, right.Left = right.Left, dst.Right
	dst.Color, left.Color = left.Color, dst.Color
	dst.RightColor, right.Color = right.Color, dst.RightColor
	dst.Time, dst.Position, dst.Sequence, dst.Epoch = left.Time, left.Position, left.Sequence, left.Epoch+right.Epoch
	if p.skew = right.Time.Sub(left.Time); p.skew < 0 {
		dst.Time = right.Time
	}
	return nil
}

func (s *Stream) sizesAgree(left, right *Frame) bool {
	return s.options.TwoSizes || left.Left.Rect == right.Left.Rect
}

func sizeError(left, right *Frame) error {
	l, r := left.Left.Rect.Size(), right.Left.Rect.Size()
	return fmt.Errorf("the left source gives %dx%d and the right %dx%d; they must be the same size, or be calibrated at two sizes", l.X, l.Y, r.X, r.Y)
}
