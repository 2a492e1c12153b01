package dds

import (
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

// contradicted returns the pitch that the floor shows, and whether it is too far from the stated.
func (c *mountCheck) contradicted() (measured float64, wrong bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stated + c.excess, math.Abs(c.excess) > mountTolerance
}
