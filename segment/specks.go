package segment

import "bytes"

// specks removes the islands that texture leaves beside a boundary when pixels choose among cells. The
// energy of the cells does not price their outlines, so smoothness alone would not make them fewer.
type specks struct {
	width   int
	least   int     // the area of a region that stays
	corners []uint8 // of a row: 1 where a pixel differs from those above and to its left, as a region's first does
	region  []int
}

func newSpecks(width, mostArea int) specks {
	return specks{width: width, corners: make([]uint8, width), region: make([]int, 0, mostArea)}
}

// remove gives each region of fewer than least pixels the label above its first pixel, or in the top row one beside it.
func (s *specks) remove(k kernels, labels []uint8, least int) {
	if s.least = least; least <= 1 {
		return
	}
	for x := 1; x < min(s.width, least); x++ { // nothing comes before the first region, so it joins the next
		s.absorb(labels, 0, labels[x])
	}
	for start := 0; start < len(labels); start += s.width {
		row, before := labels[start:][:s.width], max(start-s.width, 0)
		if start == 0 {
			k.findCorners(0, s.width-1, s.corners[1:], row, row)
		} else {
			k.findCorners(0, s.width-1, s.corners[1:], row, labels[before+1:])
		}
		s.corners[0] = uint8(count(row[0] != labels[before]))
		for x := 0; ; x++ {
			skip := bytes.IndexByte(s.corners[x:], 1)
			if skip < 0 {
				break
			}
			if x += skip; start == 0 {
				s.absorb(labels, x, row[x-1])
			} else if !s.runsOn(row[x:], labels[before+x:]) {
				s.absorb(labels, start+x, labels[before+x])
			}
		}
	}
}

// runsOn settles most corners quickly: their stretch of the row joins the row above, or is too long for a speck.
func (s *specks) runsOn(row, above []uint8) bool {
	for x, label := range row {
		if label != row[0] {
			break
		}
		if label == above[x] || x+1 >= s.least {
			return true
		}
	}
	return false
}

// absorb relabels the region of a pixel, unless it is too large or begins earlier.
func (s *specks) absorb(labels []uint8, first int, label uint8) {
	own := labels[first]
	if own == label {
		return
	}
	region := append(s.region[:0], first)
	labels[first] = label
	for next := 0; next < len(region); next++ {
		at := region[next]
		x := at % s.width
		for _, i := range [...]int{at - s.width, at + count(x < s.width-1), at - count(x > 0), at + s.width} {
			if i < 0 || i >= len(labels) || labels[i] != own {
				continue
			}
			if i < first || len(region)+1 >= s.least {
				for _, j := range region {
					labels[j] = own
				}
				return
			}
			labels[i], region = label, append(region, i)
		}
	}
}

// findCorners takes a row that begins one pixel further left than the others.
//
//saddle:kernel uint8
func findCorners(from, to int, corners, row, above []uint8) {
	for x := from; x < to; x++ {
		corner := uint8(1)
		if row[x+1] == row[x] || row[x+1] == above[x] {
			corner = 0
		}
		corners[x] = corner
	}
}
