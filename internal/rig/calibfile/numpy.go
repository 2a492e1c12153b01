package calibfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/npy"
)

const (
	npyMagic, zipMagic = "\x93NUMPY", "PK\x03\x04"
	maxArrays          = 256
	maxWords           = 64      // of a matrix or a list of coefficients
	maxTableValues     = 1 << 25 // both channels of 16 megapixels
)

var (
	// The type in an array's header: Python objects, or one string.
	objectArray = regexp.MustCompile(`'descr': *'\|O`)
	textArray   = regexp.MustCompile(`'descr': *'[<|][US]\d+'.*'shape': *\((1,)?\).*\n(.*)`)

	errLargeArray = errors.New("the array is too large for a calibration")
)

// parseNPY reads one array, which goes by its file's name.
func parseNPY(path string, data []byte) (*document, error) {
	d := newDocument(path)
	d.loose = true
	pickled, err := d.addArray(stemOf(path), func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil })
	if pickled {
		return nil, errPickle(path, "numpy", `numpy.load(sys.argv[1], allow_pickle=True).item()`)
	}
	return d, err
}

// parseNPZ reads the arrays of numpy.savez. Those of Python objects matter only if nothing else is there.
func parseNPZ(path string, data []byte) (*document, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("%s is a truncated or damaged archive (%w); copy or save it again", path, err)
	}
	if len(archive.File) > maxArrays {
		return nil, fmt.Errorf("%s holds more than %d files; save the calibration alone", path, maxArrays)
	}
	d, arrays, anyPickled := newDocument(path), 0, false
	for _, entry := range archive.File {
		if name, ok := strings.CutSuffix(entry.Name, ".npy"); ok && !strings.HasPrefix(filepath.Base(name), ".") {
			pickled, err := d.addArray(filepath.Base(name), entry.Open)
			if err != nil {
				return nil, err
			}
			arrays, anyPickled = arrays+1, anyPickled || pickled
		}
	}
	switch {
	case arrays == 0:
		return nil, fmt.Errorf("%s is a ZIP archive without NumPy arrays; unpack it", path)
	case anyPickled && !isOpenCV(d):
		return nil, errPickle(path, "numpy", `{k: v.tolist() for k, v in numpy.load(sys.argv[1], allow_pickle=True).items()}`)
	}
	return d, nil
}

// addArray takes small arrays as fields and large ones as tables, which are read only on demand.
func (d *document) addArray(name string, open func() (io.ReadCloser, error)) (pickled bool, err error) {
	const enough = 4096 // bytes for a header and maxWords numbers
	name = name[:min(len(name), maxKey)]
	start, err := readFrom(open, func(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, enough)) })
	if text := textArray.FindSubmatch(start); text != nil {
		d.add([]string{name}, 0, splitWords(strings.ReplaceAll(string(text[2]), "\x00", "")))
		return false, nil
	} else if objectArray.Match(start) {
		return true, nil
	}
	var shape []int
	var values []float64
	if err == nil {
		_, values, err = npy.Decode[float64](bytes.NewReader(start), func(s []int) error { shape = s; return atMost(maxWords)(s) })
	}
	switch {
	case errors.Is(err, errLargeArray) && tableName.MatchString(plain(name)):
		d.addTable(table{name: name, load: func() ([]float32, error) {
			return readFrom(open, func(r io.Reader) ([]float32, error) {
				_, values, err := npy.Decode[float32](r, atMost(maxTableValues))
				return values, err
			})
		}}, shape)
	case errors.Is(err, errLargeArray), errors.Is(err, npy.ErrNotNumbers):
	case err != nil:
		return false, fmt.Errorf("%s, array %.40q: %w", d.path, name, err)
	default:
		words := make([]string, len(values))
		for i, v := range values {
			words[i] = strconv.FormatFloat(v, 'g', -1, 64)
		}
		d.add([]string{name}, 0, words)
	}
	return false, nil
}

func readFrom[T any](open func() (io.ReadCloser, error), read func(io.Reader) (T, error)) (result T, err error) {
	r, err := open()
	if err != nil {
		return result, err
	}
	defer r.Close()
	return read(r)
}

func atMost(values float64) func(shape []int) error {
	return func(shape []int) error {
		total := 1.0
		for _, side := range shape {
			total *= float64(side)
		}
		if total > values {
			return errLargeArray
		}
		return nil
	}
}

func stemOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
