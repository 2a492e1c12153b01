package control

import (
	"context"
	"errors"
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// bench is a daemon with a camera that takes any valid settings. A whole daemon is tested in cmd/saddle.
type bench struct{ layers Layers }

func newBench(t testing.TB) *bench {
	c := config.Default()
	c.Capture.Source, c.Capture.Split, c.StateFolder = "0", "side-by-side", t.TempDir()
	c.Stereo.Focal, c.Stereo.Baseline = 500, 0.1
	c.Zones = []config.Zone{{Name: "dock", GPIO: "GPIO17"}}
	layers, err := Load(c)
	if err != nil {
		t.Fatal(err)
	}
	return &bench{layers}
}

func (b *bench) Layers() Layers      { return b.layers }
func (*bench) Fresh() *sink.Map      { return nil }
func (*bench) Held(uint64) *sink.Map { return nil }

func (*bench) Status() sink.Status {
	return sink.Status{Task: sink.Stereo, Camera: sink.SourceStatus{Adjustable: true}}
}

func (b *bench) Change(_ context.Context, edit func(Layers) (Layers, error), keep func() error) error {
	next, err := edit(b.layers)
	if err != nil {
		return err
	}
	c, err := next.Config()
	if err != nil {
		return err
	}
	if err := c.Check(); err != nil {
		return err
	}
	b.layers = next
	return keep()
}

func (b *bench) post(path, body string) *httptest.ResponseRecorder {
	c, answer := New(b, b), httptest.NewRecorder()
	defer c.Close()
	request := httptest.NewRequest(http.MethodPost, "/control/"+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	c.ServeHTTP(answer, request)
	return answer
}

func (b *bench) restarted(t *testing.T) config.Config {
	t.Helper()
	layers, err := Load(b.layers.Base)
	if err != nil {
		t.Fatal(err)
	}
	return layers.saved()
}

func TestEachSettingTakesBothEndsOfItsSlider(t *testing.T) {
	for _, s := range settings {
		values := s.Choices
		if unit := map[bool]string{true: s.Unit}[s.Duration]; values == nil {
			values = []string{fmt.Sprint(s.Min, unit), fmt.Sprint(s.Max, unit)}
		}
		for _, value := range values {
			if answer := newBench(t).post("settings", fmt.Sprintf("{%q: %q}", s.Key, value)); answer.Code != http.StatusOK {
				t.Errorf("%s = %s: %s", s.Key, value, answer.Body)
			}
		}
	}
}

func TestExposureIsShownInMillisecondsAndStored(t *testing.T) {
	b := newBench(t)
	if answer := b.post("settings", `{"capture.exposure": "0.5ms", "capture.gain": 40}`).Body.String(); !strings.Contains(answer, `"value":"0.5","changed":true`) {
		t.Error(answer)
	}
	if c := b.restarted(t).Capture; c.Exposure != 500*time.Microsecond || c.Gain != 40 {
		t.Errorf("got %+v", c)
	}
}

func TestARenamedZoneKeepsItsLine(t *testing.T) {
	b := newBench(t)
	answer := b.post("zones", `{"zones": [{"name": "dock"}, {"origin": "dock", "name": "bay", "hold_s": 1.5}]}`)
	if z := b.restarted(t).Zones; len(z) != 2 || z[0].GPIO != "" || z[1].GPIO != "GPIO17" || z[1].Hold != 1500*time.Millisecond {
		t.Errorf("got %+v after %s", z, answer.Body)
	}
}

func TestStrokesArePaintedInOrderAndWithoutGaps(t *testing.T) {
	marks, err := scribblesOf([]stroke{{1, 0.01, [][2]float64{{0, 0.5}, {1, 0.5}}}, {2, 0.02, [][2]float64{{0.5, 0.5}}}}, image.Pt(200, 100))
	if err != nil {
		t.Fatal(err)
	}
	want := slices.Concat(slices.Repeat([]uint8{1}, 96), slices.Repeat([]uint8{2}, 8), slices.Repeat([]uint8{1}, 96))
	if row := marks.Pix[50*200:][:200]; !slices.Equal(row, want) || slices.Max(marks.Pix[:45*200]) != 0 {
		t.Errorf("the middle row is %v", row)
	}
}

// Whatever is sent, the settings that name a command, an address or a path stay as they are.
func FuzzCommands(f *testing.F) {
	f.Add(`{"stereo.disparities": "32\ncapture: {source: x}"}`)
	f.Add(`{"compute.preset": {"a": [1]}, "obstacles.step": null}`)
	f.Add(`{"zones": [{"name": "a\", gpio: b}]", "hold_s": 1e300}], "masks": [[[0, 0], [1, 0], [0, 1]]]}`)
	f.Fuzz(func(t *testing.T, body string) {
		b := newBench(t)
		b.post("settings", body)
		b.post("zones", body)
		got, want := b.restarted(t), b.layers.Base
		for _, key := range []string{"capture.source", "capture.worker", "calib", "segment.model", "http", "save", "ros", "mavlink", "gpio"} {
			after, err := got.Get(key)
			if before, _ := want.Get(key); after != before || err != nil {
				t.Errorf("%s became %s, %v", key, after, err)
			}
		}
		if i := slices.IndexFunc(got.Zones, func(z config.Zone) bool { return z.GPIO != "" && z.GPIO != "GPIO17" }); i >= 0 {
			t.Errorf("a zone became %+v", got.Zones[i])
		}
	})
}

func FuzzStoredChanges(f *testing.F) {
	f.Add(`{"version": 1, "changes": {"a": {"values": {"stereo.disparities": "32"}, "files": {"calib.files": ["l", "r"]}}}}`)
	f.Add(`{"version": 1, "changes": {"a": null}}`)
	f.Fuzz(func(t *testing.T, text string) {
		l := newBench(t).layers
		if err := errors.Join(l.makeFolder(), os.WriteFile(l.Path(), []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
		if loaded, err := Load(l.Base); err == nil {
			_, _ = loaded.Config()
		} else if !strings.Contains(err.Error(), l.Path()) {
			t.Errorf("the file is not named: %v", err)
		}
	})
}
