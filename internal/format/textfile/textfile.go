// Package textfile reads text as editors and shells really save it.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrTooLarge is the error for a file beyond its limit.
var ErrTooLarge = errors.New("larger than the limit")

// ReadBytes returns a file of at most limit bytes, undecoded. Its errors name the file.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err == nil && int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is %w of %d bytes; is it the right file?", path, ErrTooLarge, limit)
	}
	return data, err
}

// Read returns the decoded text of such a file.
func Read(path string, limit int64) (string, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return "", err
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode turns UTF-8 or UTF-16, with or without a byte-order mark, into UTF-8 with "\n" line ends.
// A legacy code page cannot be recognised, so it is an error outside of comment lines.
func Decode(data []byte) (string, error) {
	text := string(data)
	if order := utf16Order(data); order != nil {
		if len(data)%2 != 0 {
			return "", errors.New("the UTF-16 text is truncated")
		}
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a") // DOS ends a file with Ctrl-Z
	text = lineEnds.Replace(text)
	if strings.ContainsRune(text, 0) {
		return "", errors.New("this is not a text file in UTF-8 or UTF-16")
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if line = strings.TrimSpace(line); !utf8.ValidString(line) && line[0] != '#' && line[0] != ';' {
			return "", fmt.Errorf("line %d is in an unknown code page; save the file as UTF-8", number)
		}
	}
	return strings.ToValidUTF8(text, "\ufffd"), nil
}

// utf16Order recognises UTF-16 by its mark, or by the zero byte of a first ASCII character.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}
