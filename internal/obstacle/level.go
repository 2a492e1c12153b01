package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

const (
	degree = math.Pi / 180
	// A floor is expected within floorTilt of level. A ground robot's camera may have been mounted up to
	// mountTilt off the configured pitch.
	floorTilt, mountTilt = 20 * degree, 50 * degree
	// The shares of the picture that a floor must fill. A camera that looks steeply down sees much of it.
	leastFloor, leastSteepFloor = 0.04, 0.2
	// A vehicle is taken to stand on a floor up to so many metres under the camera. One with an autopilot
	// that has not said what it is may well fly, so its floor must be nearer, unless its camera is of
	// no use in flight.
	tallestRobot, tallestUnknown = 3.0, 1.0
)

const (
	// Without a level the band widens by these angles, for a lean that is not known. A vehicle leans
	// towards where it goes, which lifts things in the picture.
	unknownLeanUp, unknownLeanDown = 7 * degree, 3 * degree
	// For an aircraft, ground is no obstacle if it is this near to level, or as much more as it may lean.
	levelGround = 4 * degree
)

// Vehicle says how the camera travels.
type Vehicle string

// The kinds of vehicle.
const (
	Auto   Vehicle = "auto"   // as the autopilot says, or else on the ground if there is a floor
	Ground Vehicle = "ground" // everything that sticks out of the floor is in the way
	Air    Vehicle = "air"    // only what lies in the band around the camera's height is
)

// Pose is what an autopilot knows of the vehicle when a frame is taken. The zero value stands for
// a vehicle without an autopilot.
type Pose struct {
	Vehicle Vehicle // Auto if the autopilot has not said
	// Roll to the right and Pitch nose up are in radians, if Known. Yaw is the camera's, clockwise from the nose.
	Known            bool
	Roll, Pitch, Yaw float64
}

// down returns the direction of gravity for a level camera on the vehicle: x right, y down, z forward.
func (p Pose) down() r3.Vec {
	if !p.Known {
		return r3.Vec{Y: 1}
	}
	sinRoll, cosRoll := math.Sincos(p.Roll)
	sinPitch, cosPitch := math.Sincos(p.Pitch)
	return r3.Rotate(r3.Vec{X: sinRoll * cosPitch, Y: cosRoll * cosPitch, Z: -sinPitch}, -p.Yaw, r3.Vec{Y: 1})
}

// band is the space in which a point is an obstacle, in the camera's frame.
type band struct {
	leveling             sink.Leveling
	right, down, forward r3.Vec
	above, below         float64 // as in sink.Scan
	spreadUp, spreadDown float64
	floor                plane // whose points are no obstacles; the zero value if there is none
	standing             bool  // the band follows the ground, from step metres over it
	step                 float64
}

// leveler chooses each map's band.
type leveler struct {
	settings config.Obstacles
	finder   floorFinder
	mount    mount
}

func (l *leveler) band(view *depthView, pose Pose) band {
	o := l.settings
	pitched := r3.NewRotation(o.Pitch*degree, r3.Vec{X: 1})
	b := band{leveling: sink.Unleveled, down: pitched.Rotate(pose.down()), above: o.Above, below: o.Below, step: o.Step}
	vehicle, tallest := Vehicle(o.Vehicle), tallestRobot
	if vehicle != Ground && vehicle != Air {
		if vehicle = pose.Vehicle; vehicle == Auto && pose.Known {
			vehicle = Air
		} else if vehicle == Auto && view.seesBand(o.Pitch*degree, o) {
			tallest = tallestUnknown
		}
	}
	if b.floor = l.finder.find(view, b.down, floorTilt, math.Inf(1), leastFloor); vehicle != Air {
		if b.floor.height == 0 {
			b.floor = l.finder.find(view, b.down, mountTilt, tallest, leastSteepFloor)
		}
		b.standing = l.stand(&b, tallest)
	}
	slope := levelGround
	switch {
	case b.leveling == sink.ByFloor:
	case pose.Known:
		b.leveling = sink.ByAttitude
	case !b.standing:
		b.spreadUp, b.spreadDown, slope = math.Tan(unknownLeanUp), math.Tan(unknownLeanDown), slope+unknownLeanUp
	}
	if !b.standing && !b.floor.within(b.down, slope) {
		b.floor = plane{} // a hill is in the way
	}
	heading := pitched.Rotate(r3.Vec{Z: 1})
	b.right = r3.Unit(r3.Cross(b.down, heading))
	b.forward = r3.Cross(b.right, b.down)
	return b
}

// stand puts the band on the floor that the vehicle stands on, if there is one. While that floor is out
// of sight, it is taken to be where it usually is.
func (l *leveler) stand(b *band, tallest float64) bool {
	switch {
	case b.floor.height <= tallest && l.mount.vote(b.floor):
		b.leveling = sink.ByFloor
	case l.mount.votes > 0:
		b.floor = l.mount.floor
	default:
		return false
	}
	b.down, b.below = b.floor.normal, b.floor.height-b.step
	return true
}

// mount learns where the floor usually is, so that a table or a flight of stairs that fills the
// view does not pass for it. It is Boyer and Moore's majority vote over the frames.
type mount struct {
	floor plane
	votes int
}

// vote reports whether a plane is the usual floor.
func (m *mount) vote(found plane) bool {
	const (
		mostVotes = 100_000 // about an hour of frames
		lowest    = 0.7     // of the usual height; a plane nearer than that is the top of something
		learning  = 0.01    // for each frame
	)
	switch {
	case found.height == 0:
		return false
	case m.votes == 0:
		m.floor = found
	case !found.within(m.floor.normal, floorTilt) || found.height < lowest*m.floor.height:
		if m.votes--; m.votes == 0 {
			m.floor = plane{}
		}
		return false
	}
	m.votes = min(m.votes+1, mostVotes)
	m.floor.normal = r3.Unit(r3.Add(m.floor.normal, r3.Scale(learning, found.normal)))
	m.floor.height += learning * (found.height - m.floor.height)
	return true
}
