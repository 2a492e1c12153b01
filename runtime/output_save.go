package runtime

import (
	"github.com/saddle-vision/saddle/internal/output/saver"
	"github.com/saddle-vision/saddle/sink"
)

func saveOutput(s *setup) outputSpec {
	return outputSpec{
		name: "save", on: s.Save.Folder != "", disk: true, settings: s.Save,
		open: func() (sink.Sink, error) { return saver.Open(s.Save) },
	}
}
