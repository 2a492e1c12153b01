package fastjpeg

import (
	"bytes"
	"encoding/binary"
)

// lookahead is the number of bits that are looked up at once. They hold the code and the value of
// nineteen in twenty coefficients, and often those of the next as well.
const lookahead = 11

// Advances that lead out of any block.
const (
	unknown    = 100 * lanes // the coefficient is too long to be looked up, or its code is invalid
	endOfBlock = 200 * lanes
)

// codeTable decodes one Huffman code.
type codeTable struct {
	// The one or two coefficients that the next bits hold. In separate arrays, each part takes one
	// instruction to load.
	advances      [1 << lookahead]uint16 // from the coefficient before them to the last, in a batch
	lengths       [1 << lookahead]uint8  // in bits
	values        [1 << lookahead]int8   // of the last
	firstAdvances [1 << lookahead]uint16
	firstValues   [1 << lookahead]int8

	spec   codeSpec
	ac     bool
	short  [1 << lookahead]uint16 // the code's length and its symbol; 0 if the code is longer
	limits [longestCode]uint32    // for each length, the first code that is longer
	starts [longestCode]int32     // and what leads from a code to its symbol in spec
}

// prepare does nothing if the code is that of the last picture, as it nearly always is.
func (t *codeTable) prepare(spec codeSpec, ac bool) {
	if bytes.Equal(spec, t.spec) {
		return
	}
	*t = codeTable{spec: append(t.spec[:0], spec...), ac: ac}
	index := int32(longestCode)
	spec.each(func(symbol uint8, code uint32, length int) {
		t.limits[length-1], t.starts[length-1] = code+1, index-int32(code)
		if index++; length > lookahead {
			return
		}
		for i := code << (lookahead - length); i < (code+1)<<(lookahead-length); i++ {
			t.short[i] = uint16(length)<<8 | uint16(symbol)
		}
	})
	for e := range t.advances {
		t.enter(e)
	}
}

// enter works out what one value of the next bits holds.
func (t *codeTable) enter(e int) {
	next := func(used uint) (advance, length uint, value int8) {
		advance, length, whole := t.decode(uint64(e) << (64 - lookahead + used))
		if used+length > lookahead || whole != int16(int8(whole)) {
			return unknown, 0, 0
		}
		return advance, length, int8(whole)
	}
	advance, length, value := next(0)
	t.firstAdvances[e], t.firstValues[e] = uint16(advance), value
	if advance == endOfBlock {
		t.firstAdvances[e] = lanes // a zero in the next place does no harm
	} else if further, longer, second := next(length); t.ac && advance != unknown && further != unknown {
		advance, length, value = advance+further, length+longer, second
	}
	t.advances[e], t.lengths[e], t.values[e] = uint16(advance), uint8(length), value
}

// decode reads the coefficient in the highest bits, by section F.2.2.
func (t *codeTable) decode(bits uint64) (advance, length uint, value int16) {
	known := t.short[bits>>(64-lookahead)]
	length, symbol := uint(known>>8), uint8(known)
	if known == 0 {
		for length = lookahead + 1; uint32(bits>>(64-length)) >= t.limits[length-1]; length++ {
			if length == longestCode {
				return unknown, 0, 0
			}
		}
		symbol = t.spec[int32(bits>>(64-length))+t.starts[length-1]]
	}
	size, advance := uint(symbol&15), (uint(symbol>>4)+1)*lanes
	if t.ac && size == 0 && symbol != sixteenZeros {
		advance = endOfBlock
	}
	// Values in the lower half of their range stand for negative ones.
	bits <<= length
	return advance, length + size, int16(bits>>1>>(63-size)) - int16(^bits>>63)*(1<<size-1)
}

const sixteenZeros = 0xf0

// blockBytes is more than a block can take, with a refill's reach.
const blockBytes = 64*4 + 16

// bitReader reads a scan from which the stuffed bytes and the markers have been taken out.
type bitReader struct {
	data []byte // followed by blockBytes of padding
	ends []int  // of the restart intervals

	at, end  uint // in bits: the next to read, and the end of the interval
	interval int
}

// load reports whether the restart markers are in order.
func (r *bitReader) load(scan []byte) bool {
	*r = bitReader{data: r.data[:0], ends: r.ends[:0]}
	for len(scan) > 0 {
		i := bytes.IndexByte(scan, 0xff)
		if i < 0 || i+1 == len(scan) {
			r.data = append(r.data, scan...)
			break
		}
		r.data = append(r.data, scan[:i]...)
		switch next := scan[i+1]; next {
		case 0:
			r.data = append(r.data, 0xff)
		case 0xff: // padding before a marker
			i--
		case FirstRestart + byte(len(r.ends)%8):
			r.ends = append(r.ends, len(r.data))
		default:
			return false
		}
		scan = scan[i+2:]
	}
	r.ends = append(r.ends, len(r.data))
	r.data, r.end = append(r.data, make([]byte, blockBytes)...), 8*uint(r.ends[0])
	return true
}

// restart moves on to the next interval, and reports whether there is one.
func (r *bitReader) restart() bool {
	if r.interval++; r.interval == len(r.ends) {
		return false
	}
	r.at, r.end = r.end, 8*uint(r.ends[r.interval])
	return true
}

// peek returns 57 bits or more.
func peek(data []byte, at uint) uint64 {
	return binary.BigEndian.Uint64(data[at/8:at/8+8:at/8+8]) << (at % 8)
}

// block decodes a block of the xth MCU of a row into its lane, which must be clear, in zigzag order. It
// reports whether the block is sound.
func (r *bitReader) block(b *mcuBlock, x uint) bool {
	dst, i := b.batch, (x*b.across+b.column)%lanes
	bits := peek(r.data, r.at)
	e := bits >> (64 - lookahead)
	advance, length, value := uint(b.dc.advances[e]), uint(b.dc.lengths[e]), int16(b.dc.values[e])
	if advance != lanes {
		if advance, length, value = b.dc.decode(bits); advance != lanes {
			return false
		}
	}
	*b.mean += value
	dst[i], r.at = *b.mean, r.at+length
	for i < lastPlace {
		r.at, i, e = b.ac.run(dst, r.data, r.at, i)
		// A block whose last place is filled has no end mark, so what looks like one is the next block.
		if first := i + uint(b.ac.firstAdvances[e]); b.ac.advances[e] >= endOfBlock && first < lastPlace {
			dst[first], r.at = int16(b.ac.firstValues[e]), r.at+uint(b.ac.lengths[e])
			break
		}
		advance, length, value = b.ac.decode(peek(r.data, r.at))
		if r.at, i = r.at+length, i+advance; i < uint(len(dst)) {
			dst[i] = value
		} else if advance != endOfBlock {
			return false
		}
	}
	return r.at <= r.end
}

const lastPlace = 63 * lanes

// run stores the coefficients after dst[i] until it meets an entry that is unknown or ends the block,
// which it leaves unread. Most of a decoding's time is spent here, so it calls nothing, and is unrolled.
//
//go:noinline
func (t *codeTable) run(dst *batch, data []byte, at, i uint) (_, _ uint, e uint64) {
	_, _ = dst[0], t.ac // one check for nil
	var next uint
	for {
		bits := peek(data, at)
		e = bits >> (64 - lookahead)
		if next = i + uint(t.advances[e]); next >= lastPlace {
			return at, i, e
		}
		dst[(i+uint(t.firstAdvances[e]))%uint(len(dst))], dst[next] = int16(t.firstValues[e]), int16(t.values[e])
		bits, at, i = bits<<(t.lengths[e]&63), at+uint(t.lengths[e]), next
		e = bits >> (64 - lookahead)
		if next = i + uint(t.advances[e]); next >= lastPlace {
			return at, i, e
		}
		dst[(i+uint(t.firstAdvances[e]))%uint(len(dst))], dst[next] = int16(t.firstValues[e]), int16(t.values[e])
		bits, at, i = bits<<(t.lengths[e]&63), at+uint(t.lengths[e]), next
		e = bits >> (64 - lookahead)
		if next = i + uint(t.advances[e]); next >= lastPlace {
			return at, i, e
		}
		dst[(i+uint(t.firstAdvances[e]))%uint(len(dst))], dst[next] = int16(t.firstValues[e]), int16(t.values[e])
		bits, at, i = bits<<(t.lengths[e]&63), at+uint(t.lengths[e]), next
		e = bits >> (64 - lookahead)
		if next = i + uint(t.advances[e]); next >= lastPlace {
			return at, i, e
		}
		dst[(i+uint(t.firstAdvances[e]))%uint(len(dst))], dst[next] = int16(t.firstValues[e]), int16(t.values[e])
		at, i = at+uint(t.lengths[e]), next
	}
}
