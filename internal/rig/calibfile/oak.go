package calibfile

import (
	"fmt"
	"maps"
	"slices"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// The sockets of an OAK that does not name its stereo pair.
const oakLeft, oakRight = 1, 2

func isOAK(d *document) bool { return d.has("cameraData.0.1.intrinsicMatrix") }

// readOAK reads the EEPROM of a Luxonis camera, as DepthAI's eepromToJsonFile writes it. It passes over
// the cameras that are not used, which are often left uncalibrated.
func readOAK(d *document, opts Options) []view {
	prefixes := map[int]string{} // by socket
	for i := 0; d.has(fmt.Sprintf("cameraData.%d.0", i)); i++ {
		prefixes[int(d.number(fmt.Sprintf("cameraData.%d.0", i)))] = fmt.Sprintf("cameraData.%d.1.", i)
	}
	sockets := opts.Cameras
	if len(sockets) == 0 {
		sockets = []int{int(d.optional("stereoRectificationData.leftCameraSocket")), int(d.optional("stereoRectificationData.rightCameraSocket"))}
		if sockets[0] == sockets[1] {
			sockets = []int{oakLeft, oakRight}
		}
	}
	var views []view
	var ends []int
	for _, socket := range sockets {
		prefix, ok := prefixes[socket]
		if !ok {
			d.fail("cameraData", "has no socket %d; choose two of %v with %s", socket, slices.Sorted(maps.Keys(prefixes)), Option("cameras"))
			return nil
		}
		pose, end := d.oakPose(prefixes, socket)
		views = append(views, view{number: socket, size: d.size(prefix+"width", prefix+"height"), pose: &pose, eye: camera.Eye{Lens: d.oakLens(prefix, opts)}})
		ends = append(ends, end)
	}
	if ends[0] != ends[1] {
		d.fail("cameraData", "does not link the sockets %v by their extrinsics; calibrate the camera again", sockets)
	}
	return views
}

func (d *document) oakLens(prefix string, opts Options) camera.Lens {
	switch model := d.optional(prefix + "cameraType"); {
	case model != 0 && model != 1:
		d.fail(prefix+"cameraType", "is %g, which Saddle lacks; calibrate with the perspective or the fisheye model", model)
	case opts.Lens == "":
		opts.Lens = []string{"pinhole", "fisheye"}[int(model)]
	}
	return d.lens(d.matrix(prefix+"intrinsicMatrix"), prefix+"distortionCoeff", "", opts)
}

// oakPose follows the links from one camera to the next, and returns the pose from the last to this one.
func (d *document) oakPose(prefixes map[int]string, socket int) (pose camera.Pose, end int) {
	pose.Rotation = camera.Identity
	for range len(prefixes) {
		link := prefixes[socket] + "extrinsics."
		next := int(d.number(link + "toCameraSocket"))
		if prefixes[next] == "" {
			break
		}
		pose, socket = camera.Pose{Rotation: d.rotation(link + "rotationMatrix"), Shift: vector(d.numbers(link+"translation", 3))}.Times(pose), next
	}
	return pose.Inverse(), socket
}
