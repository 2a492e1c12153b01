package trust

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

const width, height = 200, 100

func paint(plane []float32, left, top, across, down int, value float32) {
	for y := top; y < min(top+down, height); y++ {
		for x := left; x < min(left+across, width); x++ {
			plane[y*width+x] = value
		}
	}
}

func TestCountsEachKindOfMistake(t *testing.T) {
	truth := slices.Repeat([]float32{10}, width*height)
	paint(truth, 20, 0, 8, height, 30) // a pole
	found, confidence := slices.Clone(truth), slices.Repeat([]uint8{200}, width*height)
	paint(found, 20, 0, 8, 25, 10)  // a quarter of it is missed
	paint(found, 100, 10, 4, 4, 20) // a phantom
	paint(found, 100, 50, 5, 3, 20) // too small for one
	paint(found, 30, 50, 6, 6, 30)  // too near the pole for one
	paint(found, 150, 0, 10, 20, 2) // false free space
	clear(confidence[90*width:])
	got := NewTruth(truth, width).Score(found, confidence)
	if got.Phantoms != 1 || got.Thin != 65 || got.Through != 1 || got.Valid != 90 || got.Bad2 != 100*467.0/20000 {
		t.Errorf("%+v", got)
	}
}

const scoreWithOpenCV = `
import json, sys
sys.dont_write_bytecode = True
sys.path.insert(0, tools)
import trust
truth, found, confidence = np.fromfile("maps", np.float32).reshape(3, 100, 200)
scores = trust.score(np.where(confidence > 0, found, np.inf), found, np.nan_to_num(truth))
scores["surest"] = trust.surest(found, confidence, np.nan_to_num(truth))
json.dump({name: float(value) for name, value in scores.items()}, open("scores", "w"))
`

func TestAgreesWithTheReferenceTool(t *testing.T) {
	rng, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	scatter := func(plane []float32, count int, value func() float32) []float32 {
		for range count {
			paint(plane, rng.IntN(width), rng.IntN(height), 2+rng.IntN(20), 2+rng.IntN(40), value())
		}
		return plane
	}
	disparity := func() float32 { return 1 + 40*rng.Float32() }
	truth := scatter(slices.Repeat([]float32{12}, width*height), 14, disparity)
	paint(truth, 90, 0, 6, height, 45)
	found := scatter(slices.Clone(truth), 30, disparity)
	scatter(truth, 6, func() float32 { return float32(math.NaN()) })
	levels, confidence := scatter(make([]float32, width*height), 200, func() float32 { return float32(rng.IntN(256)) }), []uint8{}
	for _, level := range levels {
		confidence = append(confidence, uint8(level))
	}
	maps, _ := binary.Append(nil, binary.LittleEndian, slices.Concat(truth, found, levels))
	if err := os.WriteFile(filepath.Join(folder, "maps"), maps, 0o600); err != nil {
		t.Fatal(err)
	}
	peertest.Python(t, folder, fmt.Sprintf("tools = %q", shareddata.Path(t, "tools"))+scoreWithOpenCV)
	var want map[string]float64
	if text, err := os.ReadFile(filepath.Join(folder, "scores")); err != nil || json.Unmarshal(text, &want) != nil {
		t.Fatalf("%s: %v", text, err)
	}
	s := NewTruth(truth, width).Score(found, confidence)
	for name, got := range map[string]float64{
		"good": s.Good, "wrong": s.Wrong, "bad2": s.Bad2, "phantoms": float64(s.Phantoms), "through": s.Through, "thin": s.Thin, "surest": s.Surest,
	} {
		if want[name] == 0 || !(math.Abs(got-want[name]) < 1e-6) {
			t.Errorf("%s is %v, and the tool says %v", name, got, want[name])
		}
	}
}
