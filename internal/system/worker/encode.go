package worker

// In the mode "encode" the worker reads a Film on standard input, then each Still, then an empty one.
// It answers on descriptor Output with a string, which is empty if the file is whole and otherwise
// says why not. All is in encoding/gob.

// FilmVersion numbers that protocol.
const FilmVersion = 1

// Film describes a video to write.
type Film struct {
	Version int
	Path    string
	Codecs  []string // four-letter codes; the first that OpenCV has is used
	FPS     float64
}

// Still is a frame of a Film. All have one size.
type Still struct {
	Width, Height int
	RGBA          []uint8
}
