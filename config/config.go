package config

import (
	"time"

	"github.com/saddle-vision/saddle/internal/output/mavlink"
	"github.com/saddle-vision/saddle/internal/output/pins"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/output/ros/foxglove"
	"github.com/saddle-vision/saddle/internal/output/ros/rosbridge"
	"github.com/saddle-vision/saddle/internal/output/saver"
	"github.com/saddle-vision/saddle/internal/output/web"
	"github.com/saddle-vision/saddle/internal/pipeline/calibflags"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

const version = 1

// Demo is the source that plays the built-in scene.
const Demo = "demo"

// Config has a field for each key of the file, and [Reference] explains them. Start from [Default].
type Config struct {
	Version int           `yaml:"version"`
	Task    string        `yaml:"task"`
	MaxAge  time.Duration `yaml:"max_age"`

	Capture Capture `yaml:"capture"`
	Plan    Plan    `yaml:"plan"`
	Compute Compute `yaml:"compute"`

	Stereo    Stereo    `yaml:"stereo"`
	Calib     Calib     `yaml:"calib"`
	Obstacles Obstacles `yaml:"obstacles"`
	Flow      Flow      `yaml:"flow"`
	Segment   Segment   `yaml:"segment"`

	HTTP    web.Options     `yaml:"http"`
	Save    saver.Options   `yaml:"save"`
	ROS     ROS             `yaml:"ros"`
	MAVLink mavlink.Options `yaml:"mavlink"`
	GPIO    pins.Options    `yaml:"gpio"`
}

// Capture says where frames come from.
type Capture struct {
	Source  string        `yaml:"source"`
	Right   string        `yaml:"right"`
	Width   int           `yaml:"width"`
	Height  int           `yaml:"height"`
	FPS     float64       `yaml:"fps"`
	Format  string        `yaml:"format"`
	Stride  int           `yaml:"stride"`
	Split   string        `yaml:"split"`
	Swap    bool          `yaml:"swap"`
	Flip    string        `yaml:"flip"`
	Scale   float64       `yaml:"scale"`
	Keep    string        `yaml:"keep"`
	Loop    bool          `yaml:"loop"`
	Timeout time.Duration `yaml:"timeout"`
	Freeze  time.Duration `yaml:"freeze"`
	MaxSkew time.Duration `yaml:"max_skew"`
	Worker  string        `yaml:"worker"`
}

// Plan says what the iteration count follows from.
type Plan struct {
	FPS        float64       `yaml:"fps"`
	Budget     time.Duration `yaml:"budget"`
	Iterations int           `yaml:"iterations"`
	Accuracy   float64       `yaml:"accuracy"`
}

// Compute says how, and on which cores, maps are computed.
type Compute struct {
	Preset    task.Preset `yaml:"preset"`
	Solver    task.Solver `yaml:"solver"`
	Threads   int         `yaml:"threads"`
	SIMD      simd.Level  `yaml:"simd"`
	WarmStart bool        `yaml:"warm_start"`
	CPUs      []int       `yaml:"cpus"`
	Priority  int         `yaml:"priority"`
}

// Stereo sets up the task of that name.
type Stereo struct {
	Disparities  int     `yaml:"disparities"`
	MinDisparity int     `yaml:"min_disparity"`
	Dense        bool    `yaml:"dense"`
	Focal        float64 `yaml:"focal"`
	Baseline     float64 `yaml:"baseline"`
	Doffs        float64 `yaml:"doffs"`
}

// Calib names the calibration of a stereo rig.
type Calib struct {
	Files               []string `yaml:"files"`
	calibflags.Settings `yaml:",inline"`
}

// Obstacles says which measured points are in the robot's way.
type Obstacles struct {
	Pitch float64 `yaml:"pitch"`
	Above float64 `yaml:"above"`
	Below float64 `yaml:"below"`
}

// Flow sets up the task of that name.
type Flow struct {
	Range int  `yaml:"range"`
	Dense bool `yaml:"dense"`
}

// Segment sets up the task of that name.
type Segment struct {
	Model      string   `yaml:"model"`
	Colors     []string `yaml:"colors"`
	Classes    int      `yaml:"classes"`
	Names      []string `yaml:"names"`
	Smoothness float64  `yaml:"smoothness"`
	Metric     string   `yaml:"metric"`
}

// ROS says which ROS 2 messages go where.
type ROS struct {
	ros.Options `yaml:",inline"`
	Foxglove    foxglove.Options  `yaml:"foxglove"`
	Rosbridge   rosbridge.Options `yaml:"rosbridge"`
	Record      bag.Options       `yaml:"record"`
}

// Default returns the settings of a file that changes nothing: depth of the built-in scene, served
// on loopback.
func Default() Config {
	return Config{
		Version:   version,
		Task:      "stereo",
		Capture:   Capture{Source: Demo, Split: "none", Flip: "none", Scale: 1, Keep: "auto", MaxSkew: 20 * time.Millisecond},
		Compute:   Compute{Preset: task.Balanced, WarmStart: true},
		Stereo:    Stereo{Disparities: 64},
		Obstacles: Obstacles{Above: 0.3, Below: 0.1},
		Flow:      Flow{Range: 64},
		Segment:   Segment{Smoothness: 1},
		HTTP:      web.Options{Listen: "127.0.0.1:8642", MaxClients: 16},
		Save:      saver.Options{MaxMB: 1000},
		ROS:       ROS{ros.DefaultOptions(), foxglove.DefaultOptions(), rosbridge.DefaultOptions(), bag.DefaultOptions()},
		MAVLink:   mavlink.DefaultOptions(),
		GPIO:      pins.Options{Distance: 1},
	}
}
