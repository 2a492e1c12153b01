package mapfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/task"
)

const (
	floMagic   = "PIEH"
	floUnknown = 1e10 // readers take 1e9 and above as unknown
)

var errTruncated = errors.New("the file is truncated; copy or save it again")

func encodePFM(w io.Writer, m Map) error {
	_, err := fmt.Fprintf(w, "Pf\n%d %d\n-1\n", m.Width, m.Height)
	for y := m.Height - 1; y >= 0 && err == nil; y-- {
		err = binary.Write(w, binary.LittleEndian, m.Values[y*m.Width:][:m.Width])
	}
	return err
}

func decodePFM(r *bufio.Reader, kind Kind) (Map, error) {
	var (
		magic string
		scale float64
		m     = Map{Kind: kind}
	)
	if _, err := fmt.Fscan(r, &magic, &m.Width, &m.Height, &scale); err != nil || magic != "Pf" || scale == 0 {
		return m, errors.New("not a PFM file of one channel")
	}
	if rest, err := r.ReadSlice('\n'); err != nil || strings.TrimSpace(string(rest)) != "" {
		return m, errTruncated
	}
	var order binary.ByteOrder = binary.BigEndian
	if scale < 0 {
		order = binary.LittleEndian
	}
	rows, err := readRows(r, order, m.Width, m.Height, 1)
	slices.Reverse(rows)
	m.Values = slices.Concat(rows...)
	return m, err
}

func encodeFlo(w io.Writer, m Map) error {
	start := binary.LittleEndian.AppendUint32([]byte(floMagic), uint32(m.Width))
	if _, err := w.Write(binary.LittleEndian.AppendUint32(start, uint32(m.Height))); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, m.interleave(floUnknown))
}

func decodeFlo(r *bufio.Reader, _ Kind) (Map, error) {
	var start struct {
		Magic         [4]byte
		Width, Height int32
	}
	if err := binary.Read(r, binary.LittleEndian, &start); err != nil || string(start.Magic[:]) != floMagic {
		return Map{}, errors.New("not a .flo file")
	}
	rows, err := readRows(r, binary.LittleEndian, int(start.Width), int(start.Height), 2)
	return splitFlow(int(start.Width), int(start.Height), slices.Concat(rows...)), err
}

func readRows(r io.Reader, order binary.ByteOrder, width, height, channels int) ([][]float32, error) {
	if err := task.CheckSize(width, height); err != nil {
		return nil, err
	}
	rows := make([][]float32, height)
	for y := range rows {
		rows[y] = make([]float32, width*channels)
		if binary.Read(r, order, rows[y]) != nil {
			return nil, errTruncated
		}
	}
	return rows, nil
}

func (m Map) interleave(unknown float32) []float32 {
	pairs := make([]float32, 0, 2*len(m.U))
	for i, u := range m.U {
		v := m.V[i]
		if !Known(u) || !Known(v) {
			u, v = unknown, unknown
		}
		pairs = append(pairs, u, v)
	}
	return pairs
}

func splitFlow(width, height int, pairs []float32) Map {
	m := Map{Kind: Flow, Width: width, Height: height, U: make([]float32, len(pairs)/2), V: make([]float32, len(pairs)/2)}
	for i := range m.U {
		m.U[i], m.V[i] = nan, nan
		if u, v := pairs[2*i], pairs[2*i+1]; max(u, -u, v, -v) < 1e9 {
			m.U[i], m.V[i] = u, v
		}
	}
	return m
}

func encodeNPY(w io.Writer, m Map) error {
	switch m.Kind {
	case Flow:
		return npy.Encode(w, []int{m.Height, m.Width, 2}, m.interleave(nan))
	case Labels, Confidence:
		return npy.Encode(w, []int{m.Height, m.Width}, m.Labels)
	default:
		return npy.Encode(w, []int{m.Height, m.Width}, m.Values)
	}
}

func decodeNPY(r *bufio.Reader, kind Kind) (Map, error) {
	shape, values, err := npy.Decode[float32](r, func(shape []int) error {
		if kind == Flow && (len(shape) != 3 || shape[2] != 2) {
			return fmt.Errorf("the array has shape %v, but flow is [y, x, 2]", shape)
		}
		if kind != Flow && len(shape) != 2 {
			return fmt.Errorf("the array has shape %v, but a %s map is [y, x]", shape, kind)
		}
		return task.CheckSize(shape[1], shape[0])
	})
	if err != nil {
		return Map{}, err
	}
	m := Map{Kind: kind, Width: shape[1], Height: shape[0]}
	switch kind {
	case Flow:
		m = splitFlow(m.Width, m.Height, values)
	case Labels, Confidence:
		for _, value := range values {
			if value < 0 || value > 255 || float64(value) != math.Trunc(float64(value)) {
				return Map{}, fmt.Errorf("%g is not a whole number from 0 to 255", value)
			}
			m.Labels = append(m.Labels, uint8(value))
		}
	default:
		m.Values = values
	}
	return m, nil
}
