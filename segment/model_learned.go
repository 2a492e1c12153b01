package segment

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	mostFrames = 100_000
	// largestWeight keeps a network's costs far below unbounded. Training leaves weights under 10.
	largestWeight = 1000
)

// networkFile and lessonFile are what version 2 of the format adds. JSON gives bytes in base64, and
// weights are little-endian float32.
type networkFile struct {
	Frames  int    `json:"frames"`
	Weights []byte `json:"hidden"`
}

type lessonFile struct {
	Frames  int    `json:"frames"`
	Weights []byte `json:"output"`
	Places  []byte `json:"places"`
	Marked  []byte `json:"marked"`
	Grown   []byte `json:"grown"`
	Pixels  []byte `json:"pixels"`
}

func (n network) encode() []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, []float32(n)) // it fails only on other types
	return data
}

// appendWeights reads a number of weights, and reports whether the data is just that.
func (n *network) appendWeights(data []byte, count int) bool {
	weights := make([]float32, count)
	used, err := binary.Decode(data, binary.LittleEndian, weights)
	*n = append(*n, weights...)
	return err == nil && used == len(data) && !slices.ContainsFunc(weights, func(w float32) bool { return !(math.Abs(float64(w)) <= largestWeight) })
}

func (l *lesson) encode(output network) *lessonFile {
	flatten := func(cells []cell, channels int) []byte {
		flat := []byte{}
		for _, c := range cells {
			flat = append(flat, c[:channels]...)
		}
		return flat
	}
	return &lessonFile{l.frames, output.encode(), l.places[:], flatten(l.marked, channelCount), flatten(l.grown, channelCount), flatten(l.pixels, 3)}
}

func (f *lessonFile) decode(n *network) (lesson, error) {
	whole := f != nil && n.appendWeights(f.Weights, hiddenUnits+1) && f.Frames >= 1 && f.Frames <= mostFrames && len(f.Places) == placeCount
	cells := func(flat []byte, channels, least int) []cell {
		cells := make([]cell, min(len(flat)/channels, classSamples))
		for i := range cells {
			copy(cells[i][:channels], flat[i*channels:])
		}
		whole = whole && len(cells) >= least && len(cells)*channels == len(flat)
		return cells
	}
	var l lesson
	if whole {
		l = lesson{f.Frames, cells(f.Marked, channelCount, 1), cells(f.Grown, channelCount, 0), cells(f.Pixels, 3, 1), [placeCount]uint8(f.Places)}
	}
	if !whole {
		return l, errors.New("what it has learned is missing or damaged; learn the model again")
	}
	return l, nil
}

// decodeLearned reads the network and the lessons of a file whose classes are in order.
func (m *Model) decodeLearned(file modelFile) error {
	n := file.Network
	if n == nil || !m.network.appendWeights(n.Weights, hiddenWeights) || n.Frames < 0 || n.Frames > mostFrames {
		return errors.New("the model's network is missing or damaged; learn the model again")
	}
	m.frames = n.Frames
	for _, class := range file.Classes {
		l, err := class.Learned.decode(&m.network)
		if err != nil {
			return fmt.Errorf("class %d of the model: %w", *class.Number, err)
		}
		m.lessons = append(m.lessons, l)
	}
	return nil
}
