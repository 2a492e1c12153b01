package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddle-vision/saddle/solver"
)

// A row of pixels is dark, then bright, with one outlier in each half.
func Example() {
	brightness := []float32{0.1, 0.0, 0.7, 0.2, 0.9, 1.0, 0.4, 0.8}
	costs := make([]float32, 2*len(brightness)) // [row][label][x]
	for x, value := range brightness {
		costs[x], costs[len(brightness)+x] = value, 1-value
	}
	result, err := solver.Solve(context.Background(), solver.Problem{
		Width: len(brightness), Height: 1, Costs: costs,
		Factors: []solver.Factor{{Labels: 2, Regularizer: solver.Regularizer{Kind: solver.Potts, Weight: 0.5}}},
	}, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v has energy %.2f, and no labeling has less than %.2f\n", result.Labels, result.Energy, result.LowerBound)
	// Output: [0 0 0 0 1 1 1 1] has energy 2.40, and no labeling has less than 2.40
}

// The number of iterations is fixed before any costs are known.
func ExampleSolver() {
	const width, height, labels = 32, 24, 8
	costs := make([]float32, width*height*labels)
	s, err := solver.New(solver.Problem{
		Width: width, Height: height, Costs: costs,
		Factors: []solver.Factor{{Labels: labels, Regularizer: solver.Regularizer{Kind: solver.Window, Truncation: 2, Weight: 0.2}}},
	}, solver.Options{Method: solver.NesterovDual, Accuracy: 50})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	for frame := range 2 {
		for i := range costs {
			costs[i] = float32((i*i+frame)%11) / 10
		}
		result, err := s.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Iterations, "iterations; the gap is within 50:", result.RelaxedEnergy-result.LowerBound <= 50)
	}
	// Output:
	// 53 iterations; the gap is within 50: true
	// 53 iterations; the gap is within 50: true
}
