package calibfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// format is one kind of calibration file.
type format struct {
	name string
	unit string // of its lengths; empty if it has none
	read func([]*document, Options) ([]view, error)
}

var (
	openCV     = &format{"OpenCV FileStorage", "", readOpenCV}
	ros        = &format{"ROS camera_info", "m", readROS}
	kalibr     = &format{"Kalibr camchain", "m", single(readKalibr)}
	euRoC      = &format{"EuRoC sensor.yaml", "m", readEuRoC}
	kitti      = &format{"KITTI calib.txt", "m", single(readKITTI)}
	kittiRaw   = &format{"KITTI calib_cam_to_cam.txt", "m", single(readKITTIRaw)}
	middlebury = &format{"Middlebury calib.txt", "mm", single(readMiddlebury)}
	zed        = &format{"ZED .conf", "mm", single(readZED)}
)

// lineFormats are recognised by a typical line, and treeFormats by the keys of their YAML or XML.
var (
	lineFormats = []struct {
		*format
		typical *regexp.Regexp
	}{
		{zed, regexp.MustCompile(`(?mi)^\s*\[\s*((left|right)_cam_\w+|stereo)\s*\]`)},
		{ros, regexp.MustCompile(`(?mi)^\s*\[\s*image\s*\]`)},
		{middlebury, regexp.MustCompile(`(?mi)^\s*cam[01]\s*=`)},
		{kittiRaw, regexp.MustCompile(`(?mi)^\s*(P_rect|K)_0\d\s*:\s*[\d.]`)},
		{kitti, regexp.MustCompile(`(?mi)^\s*P[0-3]\s*[:\s]\s*[\d.]`)},
		{kitti, regexp.MustCompile(`^(\s*#.*\n)*\s*([1-9]\d[\d.]*|[1-9][\d.]*[eE]\+?0*[1-4])[\s,]+-?0`)}, // a focal length, then no skew
	}
	treeFormats = []struct {
		*format
		matches func(*document) bool
	}{{kalibr, isKalibr}, {euRoC, isEuRoC}, {ros, isROS}}

	// Comes first, because P1 and P2 are also the distortion coefficients of many a settings file.
	markedTree = regexp.MustCompile(`^\s*(<|%YAML)|opencv-matrix`)

	// Surrounds text that was pasted from a forum.
	fence = regexp.MustCompile("(?m)^ *```.*$")

	errUnknown = errors.New("this is no calibration that Saddle knows; it reads OpenCV YAML and XML, " +
		"ROS camera_info and ost.txt, Kalibr, EuRoC, KITTI, Middlebury and ZED files")
)

// recognise finds the format of a text by its content, and parses it.
func recognise(path, text string) (*format, []*document, error) {
	if text = fence.ReplaceAllString(text, ""); strings.TrimSpace(text) == "" {
		return nil, nil, fmt.Errorf("%s is empty, so %w", path, errUnknown)
	}
	if !markedTree.MatchString(text) {
		for _, f := range lineFormats {
			if f.typical.MatchString(strings.ReplaceAll(text, "\u00a0", " ")) {
				return f.format, parseLines(path, text), nil
			}
		}
	}
	parse := parseYAML
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		parse = parseXML
	}
	documents, err := parse(path, text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s is damaged or no calibration file: %w", path, err)
	}
	for _, f := range treeFormats {
		if slices.ContainsFunc(documents, f.matches) {
			return f.format, documents, nil
		}
	}
	// People group FileStorage's matrices as they please.
	for _, d := range documents {
		d.ungroup()
	}
	if slices.ContainsFunc(documents, isOpenCV) {
		return openCV, documents, nil
	}
	return nil, nil, fmt.Errorf("%s: %w", path, errUnknown)
}

// single adapts the reader of a format whose one file describes the whole rig.
func single(read func(*document, Options) []view) func([]*document, Options) ([]view, error) {
	return func(documents []*document, opts Options) ([]view, error) {
		if len(documents) > 1 {
			return nil, fmt.Errorf("%s: each of these describes a whole rig; give one", pathsOf(documents))
		}
		views := read(documents[0], opts)
		return views, documents[0].err
	}
}

func pathsOf(documents []*document) string {
	var paths []string
	for _, d := range documents {
		paths = append(paths, d.path)
	}
	return strings.Join(slices.Compact(paths), ", ")
}
