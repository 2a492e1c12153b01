package config

import (
	"time"
)

const version = 1

// Config has a field for each key of the file, and [Reference] explains them. Start from [Default].
type Config struct {
	Version     int           `yaml:"version"`
	Task        string        `yaml:"task"`
	MaxAge      time.Duration `yaml:"max_age"`
	StateFolder string        `yaml:"state_folder"`

	Capture Capture `yaml:"capture"`
	Plan    Plan    `yaml:"plan"`
	Compute Compute `yaml:"compute"`

	Stereo    Stereo    `yaml:"stereo"`
	Calib     Calib     `yaml:"calib"`
	Obstacles Obstacles `yaml:"obstacles"`
	Flow      Flow      `yaml:"flow"`
	Segment   Segment   `yaml:"segment"`

	Zones     []Zone    `yaml:"zones"`
	Masks     []Polygon `yaml:"masks"`
	Snapshots Save      `yaml:"snapshots"`

	HTTP    HTTP    `yaml:"http"`
	Save    Save    `yaml:"save"`
	ROS     ROS     `yaml:"ros"`
	MAVLink MAVLink `yaml:"mavlink"`
	GPIO    GPIO    `yaml:"gpio"`
	MQTT    MQTT    `yaml:"mqtt"`
}

// Default returns the settings of a file that changes nothing: depth of the built-in scene, served
// on loopback.
func Default() Config {
	return Config{
		Version:   version,
		Task:      "stereo",
		Capture:   defaultCapture(),
		Compute:   defaultCompute(),
		Stereo:    defaultStereo(),
		Obstacles: defaultObstacles(),
		Flow:      defaultFlow(),
		Segment:   defaultSegment(),
		Snapshots: defaultSnapshots(),
		HTTP:      defaultHTTP(),
		Save:      defaultSave(),
		ROS:       defaultROS(),
		MAVLink:   defaultMAVLink(),
		GPIO:      defaultGPIO(),
		MQTT:      defaultMQTT(),
	}
}
