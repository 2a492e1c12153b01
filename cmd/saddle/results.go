package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/output/video"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
)

// nameMark stands for a frame's name in the path of a result.
const nameMark = "{}"

// solved is a map with what made it.
type solved struct {
	*sink.Map
	pipeline *pipeline.Pipeline
}

// result is a kind of file that a task's command writes, unless its path is empty.
type result struct {
	output
	product string
	ending  string // of its files in a folder; empty if a batch writes one file, at its end
	write   func(path string, s solved) (warnings []string, err error)
}

// exported is a product of package export.
func exported(product, path string) result {
	file := func(path string) export.File { return export.File{Product: product, Path: path} }
	return result{
		output: output{path, func(path string) error { return file(path).Check() }}, product: product, ending: catalog.Endings(product)[0],
		write: func(path string, s solved) ([]string, error) { return file(path).Losses(s.Map), file(path).Save(s.Map) },
	}
}

// pathOf returns the file of one frame.
func (r result) pathOf(name string) string { return strings.ReplaceAll(r.path, nameMark, name) }

// isMany reports whether the path, as the user gave it, is one for a batch.
func (r result) isMany() bool {
	return r.ending != "" && (isFolder(r.path) || strings.Contains(r.path, nameMark) || video.IsName(r.path))
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || path != "" && os.IsPathSeparator(path[len(path)-1])
}

// spreadOut turns the paths of a batch's results into patterns with a nameMark, and takes out the videos.
// The main result comes first, and so keeps the plain name where a folder is shared.
func spreadOut(results []result) (files []result, videos []string, err error) {
	var folders []string
	for i, r := range results {
		switch {
		case r.path == "":
			continue
		case r.ending == "" || strings.Contains(r.path, nameMark):
		case isFolder(r.path) || filepath.Ext(r.path) == "":
			name, folder := nameMark, identity(r.path)
			if slices.Contains(folders, folder) {
				name += "-" + r.product
			}
			folders, r.path = append(folders, folder), filepath.Join(r.path, name+r.ending)
		case video.IsName(r.path) && (i == 0 || r.product == "preview"):
			videos = append(videos, r.path)
			continue
		default:
			return nil, nil, fmt.Errorf("%s is one file, but each frame has a result; name a folder, as in %s/, a pattern, as in %[2]s/%s%s, "+
				"or for a preview a video, as in preview.mp4", r.path, r.product, nameMark, r.ending)
		}
		files = append(files, r)
	}
	return files, videos, nil
}
