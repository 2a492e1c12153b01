package mapio_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/sink"
)

// A task's result becomes a file by way of a sink.Map that shares its planes.
func Example() {
	const scene = "../testdata/scenes/flow/"
	first, second, err := mapio.ReadPair(scene+"frame0.png", scene+"frame1.png")
	if err != nil {
		log.Fatal(err)
	}
	estimator, err := flow.New(first.Rect.Dx(), first.Rect.Dy(), flow.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer estimator.Close()
	motion, err := estimator.Estimate(first, second)
	if err != nil {
		log.Fatal(err)
	}

	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)
	m := &sink.Map{Task: sink.Flow, Width: motion.Width, Height: motion.Height, U: motion.U, V: motion.V}
	fmt.Println(mapio.Write(filepath.Join(folder, "motion.flo"), mapio.Flow, m))
	fmt.Println(mapio.Write("depth.pfm", mapio.Depth, m))
	// Output:
	// <nil>
	// depth.pfm: the depth of a map of 320x240 needs 76800 values in Depth, not 0
}
