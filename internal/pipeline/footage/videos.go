package footage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"

	"github.com/saddle-vision/saddle/capture"
)

// videos plays whatever package capture reads, one input or one pair of eyes after the other.
type videos struct {
	clips  []capture.Options
	stems  []string // of the names of each clip's frames
	at     int      // the clip that is playing
	stream *capture.Stream
	rate   float64 // as that clip states it, or 0
	frames int     // likewise
}

func openVideos(o Options) (_ *videos, err error) {
	v, inputs := &videos{}, o.Inputs
	if o.Stereo && !o.Capture.Stereo() {
		switch len(inputs) {
		case 1:
		case 2:
			inputs, o.Capture.Right = inputs[:1], inputs[1]
		default:
			return nil, errors.New("the inputs are not all pictures; give one video or camera for each eye, or --split if each holds both")
		}
	}
	var files [][]string
	for _, input := range inputs {
		clip := o.Capture
		if clip.Source = input; isStored(input) {
			clip.Notify = nil // a file's fault comes as an error
		}
		if err := clip.Find(); err != nil {
			return nil, err
		}
		if o.Stereo && !clip.Stereo() {
			return nil, errOneEye(capture.Redact(input))
		}
		if _, err := os.Stat(input); err != nil {
			input = "frame" // an address may hold a password
		}
		v.clips, files = append(v.clips, clip), append(files, []string{input})
	}
	v.stems = namesOf(files)
	v.stream, err = capture.Start(v.clips[0])
	return v, err
}

// What a stream's mode says of a video, as in "1280x480 video 30 fps, 900 frames".
var statedRate, statedFrames = regexp.MustCompile(`([0-9.]+) fps`), regexp.MustCompile(`([0-9]+) frames`)

func stated(mode string, figure *regexp.Regexp) (value float64) {
	if match := figure.FindStringSubmatch(mode); match != nil {
		value, _ = strconv.ParseFloat(match[1], 64) // 0 is unknown
	}
	return value
}

func (v *videos) next(ctx context.Context, take *Take) error {
	err := v.stream.Next(ctx, &take.Frame)
	for errors.Is(err, io.EOF) && v.at+1 < len(v.clips) {
		following, startErr := capture.Start(v.clips[v.at+1])
		if startErr != nil {
			return startErr
		}
		v.stream.Close()
		v.stream, v.at = following, v.at+1
		err = v.stream.Next(ctx, &take.Frame)
	}
	status := v.stream.Status()
	if status.Frames == 1 {
		v.rate, v.frames = stated(status.Mode, statedRate), int(stated(status.Mode, statedFrames))
	}
	take.Epoch += uint64(v.at)
	take.Name, take.Source = fmt.Sprintf("%s-%06d", v.stems[v.at], take.Sequence), fmt.Sprintf("%s, frame %d", status.Source, take.Sequence)
	return err
}

func (v *videos) length() int {
	if len(v.clips) > 1 {
		return 0
	}
	return v.frames
}
