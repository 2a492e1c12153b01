//go:build ignore

// This program stands for a user's own module. It fails unless stereo and solver give right answers.
package main

import (
	"context"
	"fmt"
	"image"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/stereo"
)

func main() {
	const width, height, shift = 160, 120, 9
	wall := image.NewGray(image.Rect(0, 0, width+shift, height))
	_, _ = rand.NewChaCha8([32]byte{}).Read(wall.Pix)
	eye := func(x int) *image.Gray {
		return &image.Gray{Pix: wall.Pix[x:], Stride: wall.Stride, Rect: image.Rect(0, 0, width, height)}
	}
	matcher, err := stereo.New(width, height, stereo.Options{Disparities: 32})
	if err != nil {
		log.Fatal(err)
	}
	defer matcher.Close()
	found, err := matcher.Match(eye(0), eye(shift))
	if err != nil {
		log.Fatal(err)
	}
	disparity := float64(found.Disparity[height/2*width+width/2])

	// The middle pixel leans to label 1, but less than two boundaries cost.
	result, err := solver.Solve(context.Background(), solver.Problem{
		Width: 3, Height: 1,
		Factors: []solver.Factor{{Labels: 2, Regularizer: solver.Regularizer{Kind: solver.Potts, Weight: 1}}},
		Costs:   []float32{0, 0.5, 0, 5, 0, 5},
	}, solver.Options{Iterations: 200})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("disparity %.2f, labels %v\n", disparity, result.Labels)
	if math.Abs(disparity-shift) > 0.5 || slices.Max(result.Labels) != 0 {
		log.Fatalf("want disparity %d and labels [0 0 0]", shift)
	}
}
