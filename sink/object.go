package sink

// Object is a connected part of one class of a segmentation. Its figures are in pixels.
type Object struct {
	ID     uint64     `json:"id"` // lasts from frame to frame, and is never used again
	Class  uint8      `json:"class"`
	Name   string     `json:"name"` // of the class
	Area   int        `json:"area_px"`
	Box    Box        `json:"box"`
	Center [2]float64 `json:"center"` // of mass, as x and y; the top left pixel's is 0.5, 0.5
}

// Box is a rectangle of pixels by its top left corner and its size.
type Box struct {
	X      int `json:"x"`
	Y      int `json:"y"`
	Width  int `json:"width"`
	Height int `json:"height"`
}
