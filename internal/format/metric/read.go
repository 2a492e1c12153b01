package metric

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/format/textfile"
)

const maxTextBytes = 16 << 20

// Read returns the checked metric in a .npy file, or in a text file with one row a line. Errors name
// the file.
func Read(path string) ([][]float64, error) {
	read := readText
	if strings.EqualFold(filepath.Ext(path), ".npy") {
		read = readArray
	}
	d, err := read(path)
	if err != nil {
		return nil, err
	}
	if err := Check(d); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func readArray(path string) ([][]float64, error) {
	shape, data, err := npy.Read[float64](path, func(shape []int) error {
		if len(shape) != 2 || shape[0] != shape[1] || shape[0] < 1 || shape[0] > MaxLabels {
			return fmt.Errorf("a metric is a square array of up to %d labels, not one of shape %v", MaxLabels, shape)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return slices.Collect(slices.Chunk(data, shape[1])), nil
}

func readText(path string) ([][]float64, error) {
	text, err := textfile.Read(path, maxTextBytes)
	if err != nil {
		return nil, err
	}
	d, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

// parse reads a table as NumPy, editors and spreadsheets save it. It begins at the first row that
// starts with 0, and words before the numbers of a row are its name. Neither rule can hide a mistyped
// distance, because the table would not be a metric without it.
func parse(text string) (d [][]float64, err error) {
	begun, hint := false, "the file holds no numbers"
	for number, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		var row []float64
		for _, word := range cells(line) {
			distance, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
			if err == nil {
				row = append(row, distance)
			} else if row != nil && (d != nil || row[0] == 0) {
				return nil, fmt.Errorf("line %d: %q is not a distance; write a number such as 1.5", number+1, word)
			}
		}
		if row != nil && (d != nil || row[0] == 0) {
			d = append(d, row)
		} else if row != nil && !begun {
			begun, hint = true, fmt.Sprintf("line %d begins with %q, not with 0, the distance of label 0 from itself", number+1, cells(line)[0])
		}
	}
	if d == nil {
		return nil, errors.New("found no metric: " + hint)
	}
	return d, nil
}

// cells splits a line. Where semicolons or tabs part the cells, a comma is a decimal one.
func cells(line string) (words []string) {
	separators := ", \t\u00a0[]"
	if strings.ContainsAny(line, ";\t|") && !strings.Contains(line, ",\t") {
		separators = ";| \t\u00a0"
	}
	quoted := false
	for _, word := range strings.FieldsFunc(line, func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && strings.ContainsRune(separators, r)
	}) {
		if word = strings.Trim(word, `" `); word != "" {
			words = append(words, word)
		}
	}
	return words
}
