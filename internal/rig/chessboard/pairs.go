package chessboard

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

// pairs delivers stereo pairs, each with a name for messages, and then io.EOF.
type pairs struct {
	next  func(context.Context) (name string, eyes [2]*image.Gray, err error)
	close func()
	live  bool
}

func openPairs(o Options) (pairs, error) {
	inputs, c := o.Inputs, o.Capture
	if entries, err := os.ReadDir(inputs[0]); err == nil && len(inputs) == 1 && c.Split == "" {
		inputs = nil
		for _, entry := range entries {
			inputs = append(inputs, filepath.Join(o.Inputs[0], entry.Name()))
		}
	} else if len(inputs) <= 2 {
		return streamPairs(o)
	}
	if c.Split != "" || c.Flip != "" || c.Swap {
		return pairs{}, errors.New("--split, --flip and --swap need one or two sources; give folders, or patterns in quotes such as 'left*.png'")
	}
	names := pairByName(inputs)
	if len(names) == 0 {
		return pairs{}, fmt.Errorf("%s: no pictures pair up by their names, as left01.png and right01.png or L1.jpg and R1.jpg do; "+
			"give a folder for each eye, or --split for pictures that hold both", o.Inputs[0])
	}
	return pairs{close: func() {}, next: func(context.Context) (name string, eyes [2]*image.Gray, err error) {
		if len(names) == 0 {
			return "", eyes, io.EOF
		}
		name = names[0][0]
		eyes[0], eyes[1], err = imagefile.ReadPair(name, names[0][1])
		names = names[1:]
		return name, eyes, err
	}}, nil
}

var leftMark = regexp.MustCompile(`left|cam0|l`)

// pairByName pairs the pictures whose paths differ only in marks for the eye.
func pairByName(paths []string) (names [][2]string) {
	rightMarks := map[string]string{"left": "right", "cam0": "cam1", "l": "r"}
	byLower := map[string]string{}
	for _, path := range paths {
		byLower[strings.ToLower(path)] = path
	}
	for _, path := range paths {
		if !imagefile.IsImageName(path) || strings.HasPrefix(filepath.Base(path), ".") {
			continue
		}
		lower := strings.ToLower(path)
		partners := []string{strings.ReplaceAll(lower, "left", "right")}
		for _, at := range leftMark.FindAllStringIndex(lower, -1) {
			partners = append(partners, lower[:at[0]]+rightMarks[lower[at[0]:at[1]]]+lower[at[1]:])
		}
		if i := slices.IndexFunc(partners, func(p string) bool { return p != lower && byLower[p] != "" }); i >= 0 {
			names = append(names, [2]string{path, byLower[partners[i]]})
		}
	}
	return names
}

func streamPairs(o Options) (pairs, error) {
	c := o.Capture
	if c.Source = o.Inputs[0]; len(o.Inputs) == 2 {
		c.Right = o.Inputs[1]
	}
	if !c.Stereo() {
		return pairs{}, fmt.Errorf("%s is one source; give a second for the right eye, or --split side-by-side if it holds both", capture.Redact(c.Source))
	}
	c.Notify = func(status capture.Status) {
		if status.State != capture.Ended && status.State != capture.Opening {
			o.Progress("%v", status)
		}
	}
	stream, err := capture.Start(c)
	if err != nil {
		return pairs{}, err
	}
	var frame capture.Frame
	return pairs{close: stream.Close, live: stream.Live(), next: func(ctx context.Context) (string, [2]*image.Gray, error) {
		err := stream.Next(ctx, &frame)
		return fmt.Sprint("pair ", frame.Sequence), [2]*image.Gray{frame.Left, frame.Right}, err
	}}, nil
}
