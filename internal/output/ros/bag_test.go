package ros_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

var rawTopics = []string{ros.RawLeft, ros.RawRight}

// record writes maps whose right pictures begin with their numbers, calling after for each.
func record(t *testing.T, o config.Record, frames int, after func()) {
	t.Helper()
	recorder, err := bag.Open(o, options)
	for m, i := sampleMap(), 0; i < frames && err == nil; i++ {
		if i > 0 {
			m.Captured, m.Raw[1].Pix[0] = m.Captured.Add(time.Second), uint8(i)
		}
		err = recorder.Write(t.Context(), m)
		after()
	}
	if err != nil || recorder.Close() != nil {
		t.Fatal(err)
	}
}

// replay returns the number of each frame, having checked the rest of its right picture.
func replay(t *testing.T, source string) (numbers []uint8, err error) {
	t.Helper()
	stream, err := capture.Start(bag.Replay(capture.Options{Source: source, Split: "side-by-side", Swap: true, Flip: "both", Scale: 0.5}, true))
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	var frame capture.Frame
	for want := sampleMap().Raw[1].Pix[1:]; ; {
		if err := stream.Next(t.Context(), &frame); errors.Is(err, io.EOF) {
			return numbers, nil
		} else if err != nil {
			return numbers, err
		}
		if numbers = append(numbers, frame.Right.Pix[0]); !bytes.Equal(frame.Right.Pix[1:], want) || frame.Left.Pix[5] != 18 {
			t.Fatalf("frame %d came back changed", len(numbers))
		}
	}
}

func TestMCAPReaderReadsEveryTopic(t *testing.T) {
	folder := t.TempDir()
	record(t, config.Record{Folder: folder, MaxMB: 10, Topics: everyTopic}, 1, func() {})
	checkSample(t, peertest.Run(t, nil, "mcap.js", "indexed", filepath.Join(folder, "saddle-00000001.mcap")), "NaN")
}

func TestCapHoldsAcrossRunsAndSparesOtherFiles(t *testing.T) {
	folder := t.TempDir()
	notes := filepath.Join(folder, "saddle-notes.txt")
	if err := os.WriteFile(notes, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	var paths []string
	for range 2 {
		record(t, config.Record{Folder: folder, MaxMB: 2, Topics: rawTopics}, 60, func() {
			var total int64
			paths, _ = filepath.Glob(filepath.Join(folder, "*.mcap"))
			for _, path := range paths {
				info, _ := os.Stat(path)
				total += info.Size()
			}
			if total > 2e6 {
				t.Fatalf("%d bytes", total)
			}
		})
	}
	numbers, err := replay(t, folder)
	if _, lost := os.Stat(notes); err != nil || lost != nil || len(numbers) < 30 || int(numbers[0]) != 60-len(numbers) || numbers[len(numbers)-1] != 59 {
		t.Errorf("replayed %v, %v, %v; want the newest frames", numbers, err, lost)
	}
	if n := len(parse(t, peertest.Run(t, nil, "mcap.js", "indexed", paths[0]))); n < 8 {
		t.Errorf("%d messages in a full file", n)
	}
	checkMetadata(t, folder)
}

func TestASparedRecordingOutgrowsTheCap(t *testing.T) {
	const frames = 40 // 2 MB
	folder, m := t.TempDir(), sampleMap()
	recorder, _ := bag.Open(config.Record{Folder: folder, MaxMB: 1, Topics: rawTopics}, options)
	recorder.Spare = func() bool { return true }
	for range frames {
		m.Captured = m.Captured.Add(time.Second)
		_ = recorder.Write(t.Context(), m)
	}
	_ = recorder.Close()
	if numbers, err := replay(t, folder); len(numbers) != frames {
		t.Errorf("%d of %d frames are left, %v", len(numbers), frames, err)
	}
}

func TestFramesLargerThanAFilesShareAreKeptUnderTheCap(t *testing.T) {
	folder := t.TempDir()
	record(t, config.Record{Folder: folder, MaxMB: 1, Topics: everyTopic}, 5, func() {})
	if numbers, err := replay(t, folder); err != nil || !bytes.Equal(numbers, []uint8{3, 4}) {
		t.Errorf("replayed %v, %v", numbers, err)
	}
}

func TestKilledRecordingKeepsEveryFinishedChunk(t *testing.T) {
	const variable, finished = "SADDLE_TEST_RECORD", 5
	if folder := os.Getenv(variable); folder != "" {
		record(t, config.Record{Folder: folder, MaxMB: 1000, Topics: rawTopics}, 2000, func() { fmt.Println(); time.Sleep(5 * time.Millisecond) })
		return
	}
	folder := t.TempDir()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+folder)
	progress, _ := child.StdoutPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	for lines, n := bufio.NewScanner(progress), 0; n < finished && lines.Scan(); {
		n++
	}
	_, _ = child.Process.Kill(), child.Wait()
	path := filepath.Join(folder, "saddle-00000001.mcap")
	numbers, err := replay(t, path)
	if theirs := len(parse(t, peertest.Run(t, nil, "mcap.js", "stream", path))); err != nil || len(numbers) < finished || theirs != 2*len(numbers) {
		t.Errorf("replayed %d frames, %v; the independent reader found %d pictures", len(numbers), err, theirs)
	}
	if paths := readMetadata(t, folder).Paths; len(paths) != 1 {
		t.Errorf("the killed recorder's metadata lists %q", paths)
	}
	record(t, config.Record{Folder: folder, MaxMB: 1000, Topics: []string{"scan"}}, 2, func() {})
	checkMetadata(t, folder)
}

func TestUselessRecordingsAreExplained(t *testing.T) {
	folder := t.TempDir()
	record(t, config.Record{Folder: folder, MaxMB: 1, Topics: []string{"scan"}}, 1, func() {})
	if _, err := replay(t, folder); err == nil || !strings.Contains(err.Error(), "raw/left and raw/right") {
		t.Errorf("a recording without pictures gave %v", err)
	}
	recorder, _ := bag.Open(config.Record{Folder: folder, MaxMB: 1, Topics: everyTopic}, options)
	huge := sampleMap()
	huge.Raw[1] = sink.View{Width: 1000, Height: 1000, Channels: 1, Pix: make([]uint8, 1e6)}
	for want, m := range map[string]*sink.Map{"raise max_mb": huge, "none of the chosen topics": {}} {
		if err := recorder.Write(t.Context(), m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	_ = recorder.Close()
	if entries, _ := os.ReadDir(folder); len(entries) != 2 { // with metadata.yaml
		t.Errorf("%d files; an empty one was left", len(entries))
	}
}
