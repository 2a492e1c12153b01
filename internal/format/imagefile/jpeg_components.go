package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"io"
	"math/bits"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
)

// Go's decoder miscounts the restart interval in a scan of a subsampled picture's luma alone, as
// progressive files have them. It is right for grey files, so such a file is decoded as three of those.
// Only the scans that interleave components need coding anew, and they hold just the blocks' means.

// frame is the header of a JPEG with three components.
type frame struct {
	marker        byte
	header        []byte // precision, height and width
	width, height int
	components    [3]component
}

type component struct {
	id, quantization byte
	across, down     int // blocks in each unit of an interleaved scan
}

var errScan = errors.New("a scan is invalid")

// subsampledWithRestarts returns the frame of a file that needs decodeByComponent.
func subsampledWithRestarts(segments []fastjpeg.Segment) (f frame, ok bool) {
	body := findSegment(segments, func(m byte) bool { f.marker = m; return m >= fastjpeg.BaselineFrame && m <= fastjpeg.ProgressiveFrame })
	if len(body) != 6+3*len(f.components) {
		return f, false
	}
	f.header, f.height, f.width = body[:5], int(binary.BigEndian.Uint16(body[1:])), int(binary.BigEndian.Uint16(body[3:]))
	for i := range f.components {
		c := body[6+3*i:]
		f.components[i] = component{id: c[0], across: int(c[1] >> 4), down: int(c[1] & 15), quantization: c[2]}
		if c, luma := f.components[i], f.components[0]; min(c.across, c.down) < 1 || c.across > min(luma.across, 4) || c.down > min(luma.down, 4) {
			return f, false
		}
	}
	return f, f.components[0].across*f.components[0].down > 1 &&
		slices.ContainsFunc(segments, func(s fastjpeg.Segment) bool { return s.Marker == fastjpeg.RestartInterval }) &&
		slices.ContainsFunc(segments, func(s fastjpeg.Segment) bool { return s.Marker == fastjpeg.StartOfScan && len(s.Body) == 6 })
}

func (f frame) size(c component) image.Point {
	return image.Pt(ceilDiv(f.width*c.across, f.components[0].across), ceilDiv(f.height*c.down, f.components[0].down))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (f frame) decodeByComponent(segments []fastjpeg.Segment) (image.Image, error) {
	files, err := f.split(segments)
	if err != nil {
		return nil, err
	}
	picture := image.NewYCbCr(image.Rect(0, 0, f.width, f.height), image.YCbCrSubsampleRatio444)
	for i, plane := range [][]uint8{picture.Y, picture.Cb, picture.Cr} {
		decoded, err := jpeg.Decode(fastjpeg.Join(files[i]))
		if err != nil {
			return nil, err
		}
		grey, c, luma := decoded.(*image.Gray), f.components[i], f.components[0]
		for at := range plane {
			plane[at] = grey.GrayAt(at%f.width*c.across/luma.across, at/f.width*c.down/luma.down).Y
		}
	}
	return picture, nil
}

// split returns the segments of a grey file for each component.
func (f frame) split(segments []fastjpeg.Segment) (files [3][]fastjpeg.Segment, err error) {
	tables, interval := map[byte][]byte{}, fastjpeg.Segment{Marker: fastjpeg.RestartInterval, Body: []byte{0, 0}}
	for _, s := range segments {
		switch s.Marker {
		case f.marker:
			for i, c := range f.components {
				header := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16([]byte{f.header[0]}, uint16(f.size(c).Y)), uint16(f.size(c).X))
				files[i] = append(files[i], fastjpeg.Segment{Marker: f.marker, Body: append(header, 1, c.id, 0x11, c.quantization)})
			}
			continue
		case fastjpeg.StartOfScan:
			scans, err := f.splitScan(s, tables, int(binary.BigEndian.Uint16(interval.Body)))
			if err != nil {
				return files, err
			}
			for i := range files {
				// A scan that was coded anew has replaced the first table and the interval.
				files[i] = append(append(files[i], scans[i]...), fastjpeg.Segment{Marker: fastjpeg.HuffmanTables, Body: tables[0]}, interval)
			}
			continue
		case fastjpeg.RestartInterval:
			if interval = s; len(s.Body) != 2 {
				return files, errScan
			}
		case fastjpeg.HuffmanTables:
			for rest := s.Body; len(rest) > 17; {
				length := 17
				for _, count := range rest[1:17] {
					length += int(count)
				}
				length = min(length, len(rest))
				tables[rest[0]], rest = rest[:length], rest[length:]
			}
		}
		for i := range files {
			files[i] = append(files[i], s)
		}
	}
	return files, nil
}

// plainTable gives each size of a difference its own number as a code of five bits.
var plainTable = []byte{0, 0, 0, 0, 0, 17, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}

// splitScan returns each component's share of a scan.
func (f frame) splitScan(s fastjpeg.Segment, tables map[byte][]byte, interval int) (scans [3][]fastjpeg.Segment, err error) {
	if len(s.Body) < 6 || len(s.Body) != 4+2*int(s.Body[0]) || s.Body[0] > 3 {
		return scans, errScan
	}
	selectors, progress := s.Body[1:len(s.Body)-3], s.Body[len(s.Body)-3:]
	var members []member
	for selector := range slices.Chunk(selectors, 2) {
		i := slices.IndexFunc(f.components[:], func(c component) bool { return c.id == selector[0] })
		if i < 0 {
			return scans, errScan
		}
		members = append(members, member{index: i, component: f.components[i], table: tables[selector[1]>>4]})
	}
	if len(members) == 1 {
		scans[members[0].index] = []fastjpeg.Segment{s}
		return scans, nil
	}
	if f.marker != fastjpeg.ProgressiveFrame {
		return scans, jpeg.UnsupportedError("restarts in partly interleaved scans")
	}
	refining := progress[2]>>4 != 0
	units := image.Pt(ceilDiv(f.width, 8*f.components[0].across), ceilDiv(f.height, 8*f.components[0].down))
	if err := readMeans(&bitReader{data: s.Data}, members, units, interval, refining); err != nil {
		return scans, err
	}
	for _, m := range members {
		scans[m.index] = []fastjpeg.Segment{{Marker: fastjpeg.HuffmanTables, Body: plainTable}, {Marker: fastjpeg.RestartInterval, Body: []byte{0, 0}},
			{Marker: fastjpeg.StartOfScan, Body: append([]byte{1, m.id, 0}, progress...), Data: m.code(f.size(m.component), units, refining)}}
	}
	return scans, nil
}

// member is a component within one interleaved scan.
type member struct {
	component
	index  int
	table  []byte
	values []int // of each block, in the scan's order: its mean, or one more bit of it
	last   int
}

func readMeans(r *bitReader, members []member, units image.Point, interval int, refining bool) error {
	for unit := 0; unit < units.X*units.Y && r.err == nil; unit++ {
		restart := interval > 0 && unit > 0 && unit%interval == 0
		if restart {
			r.restart()
		}
		for i := range members {
			m := &members[i]
			if restart {
				m.last = 0
			}
			for range m.across * m.down {
				if refining {
					m.last = r.bits(1)
				} else {
					m.last += r.difference(m.table)
				}
				m.values = append(m.values, m.last)
			}
		}
	}
	return r.err
}

// code writes the values row by row, without the blocks that only pad the units.
func (m member) code(size, units image.Point, refining bool) []byte {
	var w bitWriter
	last := 0
	for y := range ceilDiv(size.Y, 8) {
		for x := range ceilDiv(size.X, 8) {
			value := m.values[((y/m.down*units.X+x/m.across)*m.down+y%m.down)*m.across+x%m.across]
			if refining {
				w.write(value, 1)
				continue
			}
			difference := value - last
			length := bits.Len(uint(max(difference, -difference)))
			w.write(length, 5)
			w.write(difference+min(max(difference, -1), 0), length)
			last = value
		}
	}
	w.write(-1, 7)
	return w.data
}

type bitReader struct {
	data []byte
	held byte
	left int
	err  error
}

func (r *bitReader) bits(count int) (value int) {
	for range count {
		if r.left == 0 {
			if len(r.data) == 0 {
				r.err = io.ErrUnexpectedEOF
				return 0
			}
			if r.held, r.left, r.data = r.data[0], 8, r.data[1:]; r.held == 0xff {
				r.data = bytes.TrimPrefix(r.data, []byte{0})
			}
		}
		r.left--
		value = value<<1 | int(r.held>>r.left&1)
	}
	return value
}

func (r *bitReader) restart() {
	rest := r.data
	for len(rest) > 0 && rest[0] == 0xff {
		rest = rest[1:]
	}
	if len(rest) == 0 || len(rest) == len(r.data) || rest[0] < fastjpeg.FirstRestart || rest[0] > fastjpeg.LastRestart {
		r.err = errScan
		return
	}
	r.data, r.left = rest[1:], 0
}

// difference decodes as figures F.16 and F.12 of T.81 do.
func (r *bitReader) difference(table []byte) int {
	code, symbols := 0, table[min(17, len(table)):]
	for length := 1; length <= 16 && len(symbols) > 0; length++ {
		count := min(int(table[length]), len(symbols))
		if code = code<<1 | r.bits(1); code < count && symbols[code] <= 16 {
			size := int(symbols[code])
			value := r.bits(size)
			if 2*value < 1<<size {
				value -= 1<<size - 1
			}
			return value
		} else if code < count {
			break
		}
		code, symbols = code-count, symbols[count:]
	}
	r.err = errScan
	return 0
}

type bitWriter struct {
	data  []byte
	held  byte
	count int
}

func (w *bitWriter) write(value, count int) {
	for i := count - 1; i >= 0; i-- {
		if w.held, w.count = w.held<<1|byte(value>>i&1), w.count+1; w.count%8 != 0 {
			continue
		}
		if w.data = append(w.data, w.held); w.held == 0xff {
			w.data = append(w.data, 0)
		}
	}
}
