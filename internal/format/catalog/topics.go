package catalog

import (
	"fmt"
	"slices"
	"strings"
)

// The topics from which a recording is replayed.
const (
	RawLeft  = "raw/left"
	RawRight = "raw/right"
)

// Topics are the names of the ROS topics, below the daemon's own name.
var Topics = []string{
	"tf",
	RawLeft,
	RawRight,
	"left/image_rect",
	"left/camera_info",
	"right/image_rect",
	"right/camera_info",
	"depth/image",
	"depth/image_raw",
	"depth/camera_info",
	"disparity",
	"confidence",
	"points",
	"scan",
	"flow",
	"labels",
	"disparity_image",
}

// CheckTopics refuses a selection with a name that is not a topic's.
func CheckTopics(selection []string) error {
	if len(selection) == 0 {
		return fmt.Errorf("no topic is chosen; list some of %s", strings.Join(Topics, ", "))
	}
	for _, name := range selection {
		if !slices.Contains(Topics, name) {
			return fmt.Errorf("unknown topic %q; choose from %s", name, strings.Join(Topics, ", "))
		}
	}
	return nil
}
