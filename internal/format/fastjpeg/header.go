package fastjpeg

import (
	"encoding/binary"
	"errors"
	"image"
)

var (
	// ErrDamaged is the error for a picture of which a part is lost.
	ErrDamaged = errors.New("the JPEG is damaged")
	// ErrUnusual is the error for a kind of JPEG that cameras do not send, such as a progressive one.
	ErrUnusual = errors.New("the JPEG is of an unusual kind")
)

// zigzag gives the turn of each coefficient of a block in the coding, by figure A.6. It is a function so
// that kernels can use it.
func zigzag() [64]int {
	return [64]int{
		0, 1, 5, 6, 14, 15, 27, 28,
		2, 4, 7, 13, 16, 26, 29, 42,
		3, 8, 12, 17, 25, 30, 41, 43,
		9, 11, 18, 24, 31, 40, 44, 53,
		10, 19, 23, 32, 39, 45, 52, 54,
		20, 22, 33, 38, 46, 51, 55, 60,
		21, 34, 37, 47, 50, 56, 59, 61,
		35, 36, 48, 49, 57, 58, 62, 63,
	}
}

// header is what the segments of a sequential JPEG say.
type header struct {
	size       image.Point
	components []component // luma first
	steps      [4][64]int32
	codes      [2][4]codeSpec // for DC and AC
	interval   int            // MCUs from one restart to the next; 0 for none
	scan       []byte
}

// component is luma or a chroma.
type component struct {
	id           uint8
	across, down int   // its blocks in an MCU, the minimum coded unit
	steps        uint8 // these three are numbers of tables
	dc, ac       uint8
}

// codeSpec is a Huffman table as a file has it: the number of codes of each length, then their symbols.
type codeSpec []byte

func (h *header) parse(segments []Segment) (err error) {
	*h = header{components: h.components[:0]}
	_ = h.parseCodes(StandardTables().Body)
	for _, s := range segments {
		switch m := s.Marker; {
		case m == BaselineFrame || m == ExtendedFrame:
			err = h.parseFrame(s.Body)
		case m == HuffmanTables:
			err = h.parseCodes(s.Body)
		case m&0xf0 == BaselineFrame, m == adobe && len(s.Body) >= 12 && s.Body[11] != 1: // the latter is not YCbCr
			if err = ErrUnusual; m == ProgressiveFrame {
				_ = h.parseFrame(s.Body) // for the size
			}
		case m == QuantizationTables:
			err = h.parseSteps(s.Body)
		case m == RestartInterval && len(s.Body) == 2:
			h.interval = int(binary.BigEndian.Uint16(s.Body))
		case m == StartOfScan:
			return h.parseScan(s)
		}
		if err != nil {
			return err
		}
	}
	return ErrDamaged
}

func (h *header) parseFrame(body []byte) error {
	if len(body) < 6 || len(body) != 6+3*int(body[5]) || len(h.components) > 0 {
		return ErrDamaged
	}
	h.size = image.Pt(int(binary.BigEndian.Uint16(body[3:])), int(binary.BigEndian.Uint16(body[1:])))
	for c := body[6:]; len(c) > 0; c = c[3:] {
		h.components = append(h.components, component{id: c[0], across: int(c[1] >> 4), down: int(c[1] & 15), steps: c[2] & 3})
	}
	switch c := h.components; {
	case h.size.X == 0 || h.size.Y == 0:
		return ErrDamaged
	case body[0] != 8:
	case len(c) == 1:
		c[0].across, c[0].down = 1, 1 // whatever it says, by section A.2.2
		return nil
	case len(c) == 3 && c[0].id != 'R' && c[0].covers(c[1]) && c[1].across == c[2].across && c[1].down == c[2].down:
		return nil
	}
	return ErrUnusual
}

// covers reports whether luma has as many blocks as a chroma or twice as many, each way.
func (c component) covers(chroma component) bool {
	return 1 <= chroma.across && chroma.across <= c.across && c.across <= 2 && 1 <= chroma.down && chroma.down <= c.down && c.down <= 2
}

func (h *header) parseSteps(body []byte) error {
	for len(body) > 0 {
		width := 1 + int(body[0]>>4) // bytes of a step
		if width > 2 || len(body) < 1+64*width {
			return ErrDamaged
		}
		for place, k := range zigzag() {
			h.steps[body[0]&3][place] = int32(body[(k+1)*width]) + int32(width-1)*int32(body[k*width+1])<<8
		}
		body = body[1+64*width:]
	}
	return nil
}

func (h *header) parseCodes(body []byte) error {
	for len(body) > 0 {
		end, room := 1+longestCode, 1
		if len(body) < end {
			return ErrDamaged
		}
		for _, count := range body[1:end] {
			if end, room = end+int(count), 2*room-int(count); room < 0 || end > len(body) {
				return ErrDamaged
			}
		}
		h.codes[body[0]>>4&1][body[0]&3], body = body[1:end], body[end:]
	}
	return nil
}

func (h *header) parseScan(s Segment) error {
	if len(h.components) == 0 || len(s.Body) == 0 || len(s.Body) != 4+2*int(s.Body[0]) {
		return ErrDamaged
	}
	if int(s.Body[0]) != len(h.components) {
		return ErrUnusual
	}
	for i := range h.components {
		c := &h.components[i]
		if s.Body[1+2*i] != c.id {
			return ErrUnusual
		}
		c.dc, c.ac = s.Body[2+2*i]>>4&3, s.Body[2+2*i]&3
		if h.codes[0][c.dc] == nil || h.codes[1][c.ac] == nil || h.steps[c.steps][0] == 0 {
			return ErrDamaged
		}
	}
	h.scan = s.Data
	return nil
}

// mcus returns their number across and down.
func (h *header) mcus() image.Point {
	width, height := 8*h.components[0].across, 8*h.components[0].down
	return image.Pt((h.size.X+width-1)/width, (h.size.Y+height-1)/height)
}

const longestCode = 16 // bits

// each calls visit with the canonical code of each symbol, by annex C.
func (spec codeSpec) each(visit func(symbol uint8, code uint32, length int)) {
	symbols, code := spec[longestCode:], uint32(0)
	for i, count := range spec[:longestCode] {
		for _, symbol := range symbols[:count] {
			visit(symbol, code, i+1)
			code++
		}
		symbols, code = symbols[count:], code<<1
	}
}
