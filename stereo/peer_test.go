package stereo_test

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/stereo"
)

// For each scene and fault, the script saves the sizes, SGBM's scores, the truth and the pair.
const degradeAndRunSGBM = `
import json, pathlib
random = np.random.default_rng(1)
def noisy(picture):
    return picture + random.normal(0, 5, picture.shape)
faults = {
    "clean": lambda left, right: (left, right),
    "exposure": lambda left, right: (left, 0.6 * 255 * (right / 255) ** 0.8),
    "noise": lambda left, right: (noisy(left), noisy(right)),
    "rows": lambda left, right: (left, cv2.warpAffine(right, np.float32([[1, 0, 0], [0, 1, 0.5]]), None, borderMode=cv2.BORDER_REPLICATE)),
}
for scene in pathlib.Path(root).iterdir():
    count, truth = json.loads((scene / "meta.json").read_text())["max_disparity"], cv2.imread(str(scene / "disp.png"), -1) / 256
    pair, known = [np.float32(cv2.imread(str(scene / name), 0)) for name in ("left.png", "right.png")], truth > 0
    sgbm = cv2.StereoSGBM_create(0, count, 3, 72, 288, 1, 63, 10, 100, 2, cv2.StereoSGBM_MODE_SGBM_3WAY)
    for fault, degrade in faults.items():
        left, right = (np.uint8(picture.round().clip(0, 255)) for picture in degrade(*pair))
        d = sgbm.compute(*(np.pad(picture, ((0, 0), (count, 0)), "edge") for picture in (left, right)))[:, count:] / 16
        dense = np.zeros_like(d)
        for y, row in enumerate(d):
            if (valid := np.flatnonzero(row >= 0)).size:
                following = np.searchsorted(valid, np.arange(row.size))
                ends = row[valid[np.clip([following - 1, following], 0, valid.size - 1)]]
                dense[y] = np.where(row >= 0, row, ends.min(0))
        bad, valid = abs(dense - truth) > 2, known & (d >= 0)
        head = [*left.shape, count, bad[known].mean(), valid.sum() / known.sum(), bad[valid].mean()]
        pathlib.Path(f"{scene.name}.{fault}").write_bytes(np.float32([*head, *truth.ravel()]).tobytes() + left.tobytes() + right.tobytes())
`

// scores are shares of the pixels with a known truth: wrong by over 2 px in the dense map, valid, and
// wrong among the valid.
type scores struct{ bad, valid, wrong float64 }

func (s *scores) add(other scores, weight float64) {
	s.bad, s.valid, s.wrong = s.bad+weight*other.bad, s.valid+weight*other.valid, s.wrong+weight*other.wrong
}

func scoreBesideSGBM(t *testing.T, path string) (ours, theirs scores) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	number := func(i int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))) }
	height, width := int(number(0)), int(number(1))
	picture := func(fromEnd int) *image.Gray {
		return &image.Gray{Pix: data[len(data)-fromEnd*width*height:], Stride: width, Rect: image.Rect(0, 0, width, height)}
	}
	m, err := stereo.New(width, height, stereo.Options{Disparities: int(number(2)), Dense: true})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	out, known := matched(t, m, picture(2), picture(1)), 0.0
	for i, d := range out.Disparity {
		if truth := number(6 + i); truth > 0 {
			var pixel scores
			if math.Abs(float64(d)-truth) > 2 {
				pixel.bad = 1
			}
			if out.Confidence[i] > 0 {
				pixel.valid, pixel.wrong = 1, pixel.bad
			}
			ours.add(pixel, 1)
			known++
		}
	}
	return scores{ours.bad / known, ours.valid / known, ours.wrong / ours.valid}, scores{number(3), number(4), number(5)}
}

func TestBeatsSGBMOnCleanAndDegradedScenes(t *testing.T) {
	if testing.Short() {
		t.Skip("runs SGBM on every public scene")
	}
	folder := t.TempDir()
	peertest.Python(t, folder, fmt.Sprintf("root = %q", shareddata.Path(t, "data", "stereo"))+degradeAndRunSGBM)
	var oursClean, theirsClean scores
	for _, fault := range []string{"clean", "exposure", "noise", "rows"} {
		paths, _ := filepath.Glob(filepath.Join(folder, "*."+fault))
		if len(paths) == 0 {
			t.Fatal("there are no scenes")
		}
		var ours, theirs scores
		for _, path := range paths {
			our, their := scoreBesideSGBM(t, path)
			if fault == "clean" && our.bad > 1.1*their.bad {
				t.Errorf("%s: bad2 %.3f, SGBM's %.3f", filepath.Base(path), our.bad, their.bad)
			}
			ours.add(our, 100/float64(len(paths)))
			theirs.add(their, 100/float64(len(paths)))
		}
		t.Logf("%-8s bad2, valid and wrong: %.1f, SGBM's %.1f", fault, ours, theirs)
		if fault == "clean" {
			oursClean, theirsClean = ours, theirs
			if ours.bad > 0.8*theirs.bad || ours.valid < theirs.valid-3 || ours.wrong > 0.7*theirs.wrong {
				t.Error("the lead on clean scenes is lost")
			}
		} else if ours.bad-oursClean.bad > theirs.bad-theirsClean.bad {
			t.Errorf("%s hurts more than it hurts SGBM", fault)
		}
	}
}
