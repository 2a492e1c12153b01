package runtime_test

import (
	"context"
	"fmt"
	"image"
	"io"
	"log"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/runtime"
)

func ExampleStart() {
	settings := config.Default()
	settings.Plan.Budget = 33 * time.Millisecond
	settings.HTTP.Listen = "127.0.0.1:0"
	ctx, stop := context.WithCancel(context.Background())
	daemon, err := runtime.Start(ctx, settings, io.Discard)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("serving over", daemon.Addr().Network())
	stop()
	fmt.Println(daemon.Wait())
	// Output:
	// serving over tcp
	// <nil>
}

func ExampleMakePlan() {
	settings := config.Default()
	settings.Plan.Accuracy = 0.25
	plan, err := runtime.MakePlan(context.Background(), settings, image.Pt(160, 120))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Solver, *plan.Accuracy <= 0.2501)
	// Output: nesterov-dual true
}
