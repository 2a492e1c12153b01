package obstacle

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// leastSight is how many metres ahead the band must still be in view, for a scan to be of any use.
const leastSight = 3

// CheckAim refuses an aircraft's camera that is mounted so that it cannot see the band.
func CheckAim(o config.Obstacles, m *sink.Map) error {
	if Vehicle(o.Vehicle) != Air || m.Camera == nil {
		return nil
	}
	if view := (depthView{height: m.Height, camera: *m.Camera}); !view.seesBand(o.Pitch*degree, o) {
		return fmt.Errorf("obstacles: %s", aimFault(o.Pitch*degree))
	}
	return nil
}

// seesBand reports whether a camera that looks pitch radians down sees any of the band around its height.
func (v *depthView) seesBand(pitch float64, o config.Obstacles) bool {
	top, bottom := math.Atan(float64(v.rayY(0))), math.Atan(float64(v.rayY(v.height-1)))
	return pitch+top < math.Atan2(o.Below, leastSight) && pitch+bottom > -math.Atan2(o.Above, leastSight)
}

func aimFault(pitch float64) string {
	way := "down"
	if pitch < 0 {
		way = "up"
	}
	return fmt.Sprintf("the camera is pitched %.0f° %s, so it sees neither its own height nor a floor to stand on; "+
		"aim it nearer to level, or correct obstacles.pitch and obstacles.vehicle", math.Abs(pitch)/degree, way)
}
