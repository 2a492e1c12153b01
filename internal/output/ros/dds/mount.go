package dds

import (
	"fmt"
	"math"
	"sync"

	"github.com/saddle-vision/saddle/sink"
)

const (
	// mountTolerance is the error of pitch, in degrees, that lifts the floor by 15 cm at 3 m.
	mountTolerance = 3
	// mountMaps is how many maps the error is averaged over, so that a bump does not count.
	mountMaps = 50
)

// mountCheck notices when the floor contradicts the pitch in /tf_static. The scan is right all the
// same, so nothing else would show that ROS tilts the depth and the cloud.
type mountCheck struct {
	stated float64 // degrees down

	mu     sync.Mutex
	excess float64 // of the measured pitch over the stated
}

func (c *mountCheck) see(scan *sink.Scan) {
	if scan == nil || scan.Leveling != sink.ByFloor {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.excess += (math.Asin(scan.Down[2])*180/math.Pi - c.stated - c.excess) / mountMaps
}

// Report adds a warning to the daemon's status while /tf_static is wrong.
func (p *Publisher) Report(status *sink.Status) {
	c := &p.mount
	c.mu.Lock()
	defer c.mu.Unlock()
	if math.Abs(c.excess) > mountTolerance {
		status.Warnings = append(status.Warnings, fmt.Sprintf(
			"the floor shows that the camera looks %.0f° down, but /tf_static says %.0f°; set obstacles.pitch", c.stated+c.excess, c.stated))
	}
}
