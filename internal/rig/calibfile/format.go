package calibfile

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/textfile"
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
	numPy      = &format{"NumPy arrays", "", readOpenCV}
	oak        = &format{"OAK EEPROM", "cm", single(readOAK)}
	orb        = &format{"ORB-SLAM settings", "m", single(readORB)}
	vins       = &format{"VINS-Fusion settings", "m", readVINS}

	// formats has those first that a folder's calibration is taken from, if it has several.
	formats = []*format{ros, kalibr, euRoC, kittiRaw, kitti, middlebury, zed, openCV, numPy, oak, orb, vins}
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
		{kitti, regexp.MustCompile(`(?mi)^\s*P[0-3]\s*[:\s]\s*[\d.]\S*\s+-?[\d.]`)},
		{kitti, regexp.MustCompile(`^(\s*#.*\n)*\s*([1-9]\d[\d.]*|[1-9][\d.]*[eE]\+?0*[1-4])[\s,]+-?0`)}, // a focal length, then no skew
	}
	treeFormats = []struct {
		*format
		matches func(*document) bool
	}{{kalibr, isKalibr}, {euRoC, isEuRoC}, {ros, isROS}, {oak, isOAK}, {vins, isVINS}, {orb, isORB}, {openCV, isOpenCV}}

	// Comes first, because P1 and P2 are also the distortion coefficients of many a settings file.
	markedTree = regexp.MustCompile(`^\s*(<|%YAML)|opencv-matrix`)

	// Surrounds text that was pasted from a forum.
	fence = regexp.MustCompile("(?m)^ *```.*$")

	// A file that holds one matrix, as numpy.savetxt writes it.
	onlyNumbers = regexp.MustCompile(`^(\s*#.*\n)*[-+\d.eE\s,;\[\]]+$`)

	// What surrounds a matrix's numbers in Python.
	numPyWords = regexp.MustCompile(`\b((np|numpy)\.)?(array|asarray|matrix|mat|float32|float64)\(|,\s*(dtype\s*=\s*)?((np|numpy)\.)?float\d*|\bself\.`)

	errUnknown = errors.New("this is no calibration that Saddle knows; it reads OpenCV's matrices as YAML, XML, JSON, .npz and .npy, " +
		"ROS camera_info and ost.txt, Kalibr, EuRoC, KITTI, Middlebury, ZED, OAK, ORB-SLAM and VINS-Fusion files")
)

const (
	maxTextBytes    = 8 << 20   // without tables; OpenCV's samples save every corner of every view
	maxPrintedBytes = 256 << 10 // of plain text in a folder, beyond which it is a log or a data set's
)

// recognise finds the format of a file by its content, and parses it.
func recognise(path string, data []byte) (_ file, err error) {
	if bytes.HasPrefix(data, []byte(gzipMagic)) {
		if data, err = decompress(path, data); err != nil {
			return file{}, err
		}
	}
	for magic, parse := range map[string]func(string, []byte) (*document, error){npyMagic: parseNPY, zipMagic: parseNPZ} {
		if bytes.HasPrefix(data, []byte(magic)) {
			d, err := parse(path, data)
			return file{kind: numPy, documents: []*document{d}}, err
		}
	}
	if err := refuseForeign(path, data); err != nil {
		return file{}, err
	}
	// Any code page will do, as only names and comments can be other than ASCII.
	if utf16 := bytes.IndexByte(data, 0) >= 0; !utf16 {
		data = bytes.ToValidUTF8(data, []byte("\ufffd"))
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return file{}, fmt.Errorf("%s: %w, nor NumPy's .npz or .npy", path, err)
	}
	if text = withoutTables(text); len(text) > maxTextBytes {
		return file{}, errTooLarge(path, maxTextBytes)
	}
	if strings.Contains(text, "!!python/object/apply:numpy") {
		return file{}, errPickle(path, "yaml", `yaml.unsafe_load(open(sys.argv[1]))`)
	}
	kind, documents, err := recogniseText(path, fence.ReplaceAllString(text, ""))
	return file{kind: kind, documents: documents}, err
}

func recogniseText(path, text string) (*format, []*document, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil, fmt.Errorf("%s is empty, so %w", path, errUnknown)
	}
	if d := parseLooseMatrix(path, text); d != nil {
		return openCV, []*document{d}, nil
	}
	marked := markedTree.MatchString(text)
	for _, f := range lineFormats {
		if !marked && f.typical.MatchString(strings.ReplaceAll(text, "\u00a0", " ")) {
			return f.format, parseLines(path, text), nil
		}
	}
	kind, documents, err := recogniseTree(path, text)
	if err != nil && !marked && strings.TrimSpace(text)[0] != '{' && !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path))) {
		// Matrices as a script printed them, each below its name, or as one assigns them.
		if printed := parseLines(path, numPyWords.ReplaceAllString(text, "")); slices.ContainsFunc(printed, isOpenCV) {
			return openCV, printed, nil
		}
	}
	return kind, documents, err
}

// parseLooseMatrix returns nil unless the text is only numbers, and the file's name says what they are.
func parseLooseMatrix(path, text string) *document {
	const longest = 2048 // bytes
	if len(text) > longest || !onlyNumbers.MatchString(text) {
		return nil
	}
	d, lines := newDocument(path), parseLines(path, text)[0]
	d.loose = true
	d.add([]string{stemOf(path)}, 0, lines.words(""))
	if !slices.ContainsFunc(d.meanings(), func(m meaning) bool { return m.doubt[misfit] == 0 }) {
		return nil
	}
	return d
}

func recogniseTree(path, text string) (*format, []*document, error) {
	parse := parseYAML
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		parse = parseXML
	}
	documents, err := parse(path, text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s is damaged or no calibration file: %w", path, err)
	}
	if len(documents) > maxCameras { // a stream of messages; its format refuses it
		documents = documents[:maxCameras+1]
	}
	for _, d := range documents {
		d.noteTables()
	}
	for _, f := range treeFormats {
		if slices.ContainsFunc(documents, f.matches) {
			return f.format, documents, nil
		}
	}
	if slices.ContainsFunc(documents, (*document).statesBaseline) {
		return nil, nil, fmt.Errorf("%s: %w; %s", path, errUnknown, giveNumbers)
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
