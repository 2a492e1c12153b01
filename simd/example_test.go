package simd_test

import (
	"fmt"
	"log"

	"github.com/saddle-vision/saddle/simd"
)

func ExampleProjectSimplex() {
	u := []float32{ // two vectors, one in each column
		0.5, 3,
		1.0, 1,
		-1., 0,
	}
	simd.ProjectSimplex(simd.Auto, u, 3, 2, 2)
	fmt.Println(u[0:2], u[2:4], u[4:6])
	// Output: [0.25 1] [0.75 0] [0 0]
}

func ExampleProjectBall() {
	p := []float32{
		3, 3,
		4, 4,
	}
	simd.ProjectBall(simd.Auto, p, 2, 2, []float32{2.5, 10})
	fmt.Println(p[0:2], p[2:4])
	// Output: [1.5 3] [2 4]
}

func ExampleDCT() {
	dct, err := simd.NewDCT(simd.Auto, 2, 2)
	if err != nil {
		log.Fatal(err)
	}
	plane := []float32{
		8, 4,
		2, 0,
	}
	dct.Forward(plane, 2)
	fmt.Printf("%.1f\n", plane)
	dct.Inverse(plane, 2)
	fmt.Printf("%.1f\n", plane[:3])
	// Output:
	// [7.0 3.0 5.0 1.0]
	// [8.0 4.0 2.0]
}
