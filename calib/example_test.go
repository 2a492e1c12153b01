package calib_test

import (
	"fmt"
	"image"
	"log"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/simd"
)

func Example() {
	rig, err := calib.Load(calib.Options{}, "testdata/camchain.yaml")
	if err != nil {
		log.Fatal(err)
	}
	rectifier, err := rig.Rectifier(640, 480, simd.Auto)
	if err != nil {
		log.Fatal(err)
	}
	for _, note := range rectifier.Notes() {
		log.Print(note)
	}

	// For each frame. Match left and right with package stereo, after giving it rectifier.Masks().
	raw := image.NewGray(image.Rect(0, 0, 640, 480))
	left, right, err := rectifier.Rectify(raw, raw)
	if err != nil {
		log.Fatal(err)
	}
	geometry := rectifier.Geometry()
	fmt.Println(left.Rect.Size(), right.Rect.Size())
	fmt.Printf("a disparity of 20 px is %.1f m away\n", geometry.Depth(20))
	// Output:
	// (640,480) (640,480)
	// a disparity of 20 px is 2.9 m away
}
