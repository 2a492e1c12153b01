package depth_test

import (
	"fmt"
	"log"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/depth"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/stereo"
)

func ExampleMeasure() {
	rig, err := calib.Load(calib.Options{}, "../testdata/released/calibration")
	if err != nil {
		log.Fatal(err)
	}
	left, right, err := mapio.ReadPair("../testdata/scenes/stereo/left.png", "../testdata/scenes/stereo/right.png")
	if err != nil {
		log.Fatal(err)
	}
	m, warnings, err := depth.Measure(rig, left, right, stereo.Options{Disparities: 32})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
	x, y := 160, 200
	fmt.Printf("the ground there is %.0f m away\n", m.Depth[y*m.Width+x])
	// Output: the ground there is 3 m away
}
