package main

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOneNewFileIsRefusedUnderTwoNames(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	if err := errors.Join(os.Symlink(".", "link"), os.Mkdir("other", 0o700)); err != nil {
		t.Fatal(err)
	}
	anyName := func(string) error { return nil }
	for second, refused := range map[string]bool{
		"./a.png": true, filepath.Join(folder, "a.png"): true, "link/a.png": true, "b.png": false, "other/a.png": false,
	} {
		if err := checkOutputs(nil, output{"a.png", anyName}, output{second, anyName}); (err != nil) != refused {
			t.Errorf("a.png and %s gave %v", second, err)
		}
	}
}
