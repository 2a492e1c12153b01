package stereo_test

import (
	"fmt"
	"image"
	"log"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/stereo"
)

func Example() {
	// A speckled wall, which the right camera sees 12 pixels further left.
	wall, random := image.NewGray(image.Rect(0, 0, 332, 240)), rand.New(rand.NewPCG(1, 2))
	for i := range wall.Pix {
		wall.Pix[i] = uint8(random.Uint32())
	}
	left := wall.SubImage(image.Rect(0, 0, 320, 240)).(*image.Gray)
	right := wall.SubImage(image.Rect(12, 0, 332, 240)).(*image.Gray)

	matcher, err := stereo.New(320, 240, stereo.Options{Disparities: 32})
	if err != nil {
		log.Fatal(err)
	}
	defer matcher.Close()
	out, err := matcher.Match(left, right)
	if err != nil {
		log.Fatal(err)
	}
	const focal, baseline, centre = 300, 0.1, 120*320 + 160
	fmt.Printf("%.0f px, %.1f m\n", out.Disparity[centre], out.Depth(nil, focal, baseline, 0)[centre])
	// Output: 12 px, 2.5 m
}
