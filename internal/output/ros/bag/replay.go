package bag

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/output/mcap"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// recordings lists the MCAP file that a source names, or those in the folder that it names.
func recordings(source string) (paths []string) {
	isMCAP := func(name string) bool { return strings.EqualFold(filepath.Ext(name), ending) }
	entries, err := os.ReadDir(source)
	if err != nil && isMCAP(source) {
		return []string{source}
	}
	for _, entry := range entries {
		if isMCAP(entry.Name()) {
			paths = append(paths, filepath.Join(source, entry.Name()))
		}
	}
	return paths
}

// Replay returns options that play the raw pictures of the recording that o.Source names, or o itself
// if it names none. A folder's files play in the order of their names. The pictures were split,
// flipped and scaled before they were recorded, so that is not done again. They are stamped as they
// are read, since a map of their own time would be stale.
func Replay(o capture.Options, stereo bool) capture.Options {
	if len(recordings(o.Source)) == 0 {
		return o
	}
	source := capture.Source{Name: o.Source, Open: func(context.Context) (capture.Reader, error) {
		return &player{source: o.Source, paths: recordings(o.Source), stereo: stereo}, nil
	}}
	return capture.Options{Custom: []capture.Source{source}, FPS: o.FPS, Loop: o.Loop, Keep: o.Keep, Color: o.Color, Notify: o.Notify}
}

type player struct {
	source string
	paths  []string // still to be opened
	stereo bool
	played bool

	file   *os.File
	reader *mcap.Reader // nil between files
	left   sink.View
}

// Read returns the next picture, or pair with one stamp.
func (p *player) Read() (capture.Picture, error) {
	for p.reader != nil || len(p.paths) > 0 {
		if p.reader == nil {
			if err := p.openNext(); err != nil {
				return capture.Picture{}, err
			}
		}
		picture, err := p.nextInFile()
		if err == nil {
			p.played = true
			return picture, nil
		}
		if !errors.Is(err, io.EOF) {
			return picture, fmt.Errorf("%s: %w", p.file.Name(), err)
		}
		_ = p.Close()
	}
	if p.played {
		return capture.Picture{}, io.EOF
	}
	topics := ros.RawLeft
	if p.stereo {
		topics += " and " + ros.RawRight
	}
	return capture.Picture{}, fmt.Errorf("%s has no pictures to replay; record with %s among the topics", p.source, topics)
}

func (p *player) openNext() (err error) {
	path := p.paths[0]
	p.paths = p.paths[1:]
	if p.file, err = os.Open(path); err != nil {
		return err
	}
	if p.reader, err = mcap.NewReader(p.file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (p *player) nextInFile() (capture.Picture, error) {
	var stamp *ros.Time // of the left picture that waits for its right one
	for {
		topic, data, err := p.reader.Next()
		if err != nil {
			return capture.Picture{}, err
		}
		isLeft := strings.HasSuffix(topic, "/"+ros.RawLeft)
		if !isLeft && !strings.HasSuffix(topic, "/"+ros.RawRight) {
			continue
		}
		view, taken, err := parseView(data)
		switch {
		case err != nil:
			return capture.Picture{}, err
		case isLeft && !p.stereo:
			return capture.Picture{Image: view.Image()}, nil
		case isLeft:
			view.Pix = append(p.left.Pix[:0], view.Pix...)
			p.left, stamp = view, &taken
		case stamp != nil && *stamp == taken:
			return capture.Picture{Image: p.left.Image(), Right: view.Image()}, nil
		}
	}
}

var channels = map[string]int{"mono8": 1, "rgba8": 4}

func parseView(data []byte) (sink.View, ros.Time, error) {
	m, err := ros.ParseImage(data)
	if err != nil {
		return sink.View{}, ros.Time{}, err
	}
	view := sink.View{Width: int(m.Width), Height: int(m.Height), Channels: channels[m.Encoding], Pix: m.Data}
	if err = task.CheckSize(view.Width, view.Height); err == nil && (view.Channels == 0 || len(m.Data) != view.Width*view.Height*view.Channels) {
		err = fmt.Errorf("cannot replay a %.20q picture of %dx%d in %d bytes; it must be mono8 or rgba8 without padding", m.Encoding, view.Width, view.Height, len(m.Data))
	}
	return view, m.Header.Stamp, err
}

// Close closes the current file.
func (p *player) Close() error {
	file := p.file
	p.file, p.reader = nil, nil
	if file == nil {
		return nil
	}
	return file.Close()
}
