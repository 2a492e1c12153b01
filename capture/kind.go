package capture

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

var (
	cameraNumber  = regexp.MustCompile(`^[0-9]+$`)
	streamAddress = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)
	webAddress    = regexp.MustCompile(`(?i)^https?://`)
	pipeline      = regexp.MustCompile(`!|^\w+src( |$)`)
	interframe    = regexp.MustCompile(`(?i)\b(rtsps?|rtmps?|srt|rtp|udp|tcp)://|\.m3u8|\.(ts|flv|mp4|mkv|webm)($|\?)|decodebin|h26[45]`)
	rawFileName   = regexp.MustCompile(`(?i)\.(yuv|raw|gr[ae]y|nv12|rgb|bgr)$`)
)

// Find reports what Start would fail on, such as a missing file or worker, without opening a source.
func (o Options) Find() error {
	_, err := o.sources()
	return err
}

func (o Options) sources() ([]Source, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	sources := o.Custom
	if len(sources) == 0 {
		names := []string{o.Source}
		if o.Right != "" {
			names = append(names, o.Right)
		}
		for _, name := range names {
			name = strings.TrimSpace(name)
			source, err := o.source(name)
			if err == nil && source.exposure == nil && (o.Exposure != 0 || o.Gain != 0) {
				err = errNotAdjustable
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", Redact(name), err)
			}
			source.Name, source.interframe = Redact(name), interframe.MatchString(name) && !isDevicePath(name)
			sources = append(sources, source)
		}
	}
	if len(sources) == 2 {
		left, right := sources[0], sources[1]
		if left.Live != right.Live {
			return nil, fmt.Errorf("of %s and %s, one is live and one is a file; they cannot be paired", left.Name, right.Name)
		}
		if left.length > 0 && right.length > 0 && left.length != right.length {
			return nil, fmt.Errorf("%s has %d images and %s has %d; they are paired in order, so they must have as many",
				left.Name, left.length, right.Name, right.length)
		}
	}
	return sources, nil
}

// source tells the kind of a source from its name, and from the file of that name if there is one.
func (o Options) source(name string) (Source, error) {
	if command, ok := strings.CutPrefix(name, "exec:"); ok {
		return o.commandSource(command)
	}
	switch {
	case name == "-" || name == "/dev/stdin":
		return o.pipeSource("-")
	case isCamera(name):
		return o.cameraSource(name)
	case strings.HasPrefix(name, "file://"):
		return o.source(strings.TrimPrefix(name, "file://"))
	case webAddress.MatchString(name) && !interframe.MatchString(name):
		return o.webSource(name)
	case streamAddress.MatchString(name):
		return o.workerSource(worker.Stream, name, true)
	}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.Mode()&fs.ModeNamedPipe != 0:
		return o.pipeSource(name)
	case err == nil && info.IsDir():
		return o.folderSource(name)
	case err == nil && imagefile.IsImageName(name):
		return o.imageSource([]string{name})
	case err == nil && (rawFileName.MatchString(name) || isRawFormat(o.Format)):
		return o.rawFileSource(name, info.Size())
	case err == nil:
		return o.workerSource(worker.Video, name, false)
	case pipeline.MatchString(name):
		return o.workerSource(worker.Pipeline, name, !isFinite(name))
	case strings.ContainsAny(name, "*?["):
		return o.patternSource(name)
	}
	return Source{}, fmt.Errorf("%w; give a camera, a stream address, a GStreamer pipeline, a video or an image folder", errors.Unwrap(err))
}

// isCamera also holds for the path of a camera that is not plugged in.
func isCamera(name string) bool {
	info, err := os.Stat(name)
	return cameraNumber.MatchString(name) || err == nil && info.Mode()&fs.ModeDevice != 0 || err != nil && isDevicePath(name)
}

func isDevicePath(name string) bool {
	return strings.HasPrefix(name, "/dev/") && !strings.HasPrefix(name, "/dev/shm/")
}

// isFinite reports whether a pipeline comes to an end, as a file does.
func isFinite(name string) bool {
	return strings.Contains(name, "filesrc") || strings.Contains(name, "uri=file:") || strings.Contains(name, "num-buffers=")
}
