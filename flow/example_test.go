package flow_test

import (
	"fmt"
	"image"
	"log"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/flow"
)

func Example() {
	// Two views of one pattern. In the second it lies 21 pixels further right and 8 higher.
	pattern := image.NewGray(image.Rect(0, 0, 400, 300))
	_, _ = rand.NewChaCha8([32]byte{}).Read(pattern.Pix)
	view := image.Rect(30, 30, 350, 270)
	first, second := pattern.SubImage(view).(*image.Gray), pattern.SubImage(view.Sub(image.Pt(21, -8))).(*image.Gray)

	estimator, err := flow.New(view.Dx(), view.Dy(), flow.Options{Range: 32})
	if err != nil {
		log.Fatal(err)
	}
	defer estimator.Close()
	m, err := estimator.Estimate(first, second)
	if err != nil {
		log.Fatal(err)
	}
	centre, edge := 120*m.Width+160, 120*m.Width+315
	fmt.Printf("the centre moves by %.0f, %.0f\n", m.U[centre], m.V[centre])
	fmt.Println("the right edge leaves the frame:", m.Occluded[edge] > 0)
	// Output:
	// the centre moves by 21, -8
	// the right edge leaves the frame: true
}
