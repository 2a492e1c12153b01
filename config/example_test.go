package config_test

import (
	"fmt"

	"github.com/saddle-vision/saddle/config"
)

func ExampleLoad() {
	settings, err := config.Load("saddle.yaml")
	fmt.Println(settings.Task, settings.HTTP.Listen, err)

	settings.Stereo.Disparities = 1000
	fmt.Println(settings.Check())
	// Output:
	// stereo 127.0.0.1:8642 <nil>
	// stereo: disparities is 1000; give 1 to 512
}
