package calibfile

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

const (
	gzipMagic        = "\x1f\x8b"
	tarMagic         = "ustar"
	tarMagicOffset   = 257
	maxArchivedBytes = 4 << 30 // of the pictures that are passed over
)

// decompress returns what a gzip file holds, as OpenCV writes one for a name that ends in .gz. Of the
// calibrationdata.tar.gz that ROS's calibrator saves, it returns ost.txt, which has both cameras.
func decompress(path string, data []byte) ([]byte, error) {
	content, err := gunzip(data)
	switch {
	case errors.Is(err, errNoOST):
		return nil, fmt.Errorf("%s is an archive without the ost.txt of ROS's calibrator; unpack it", path)
	case err != nil:
		return nil, fmt.Errorf("%s is a truncated or damaged archive (%w); copy or save it again", path, err)
	case len(content) > maxFileBytes:
		return nil, errTooLarge(path, maxFileBytes)
	}
	return content, nil
}

var errNoOST = errors.New("no ost.txt")

func gunzip(data []byte) ([]byte, error) {
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	content := bufio.NewReader(io.LimitReader(unzipped, maxArchivedBytes))
	if start, _ := content.Peek(tarMagicOffset + len(tarMagic)); !bytes.HasSuffix(start, []byte(tarMagic)) {
		return io.ReadAll(io.LimitReader(content, maxFileBytes+1))
	}
	for archive := tar.NewReader(content); ; {
		switch entry, err := archive.Next(); {
		case errors.Is(err, io.EOF):
			return nil, errNoOST
		case err != nil:
			return nil, err
		case strings.EqualFold(filepath.Base(entry.Name), "ost.txt"):
			return io.ReadAll(io.LimitReader(archive, maxFileBytes+1))
		}
	}
}
