package config

import (
	"errors"
	"fmt"
	"regexp"
)

// ROS says which ROS 2 messages go where.
type ROS struct {
	Options   `yaml:",inline"`
	DDS       DDS       `yaml:"dds"`
	Foxglove  Foxglove  `yaml:"foxglove"`
	Rosbridge Rosbridge `yaml:"rosbridge"`
	Record    Record    `yaml:"record"`
}

// Options is the name of the field under which [ROS] embeds its [ROSMessages].
type Options = ROSMessages

func defaultROS() ROS {
	return ROS{
		Options:   defaultROSMessages(),
		Foxglove:  defaultFoxglove(),
		Rosbridge: defaultRosbridge(),
		Record:    defaultRecord(),
	}
}

// ROSMessages shapes the messages, whichever way they travel.
type ROSMessages struct {
	Name      string `yaml:"name"`       // begins each topic and frame
	PointStep int    `yaml:"point_step"` // the cloud takes every so many pixels along each axis
	// The scan is level: the camera looks Pitch degrees down, and obstacles are the points from
	// Below metres under it to Above metres over it.
	Pitch float64 `yaml:"-"`
	Above float64 `yaml:"-"`
	Below float64 `yaml:"-"`
}

// defaultROSMessages suits a camera that looks straight ahead.
func defaultROSMessages() ROSMessages {
	return ROSMessages{Name: "saddle", PointStep: 4, Above: 0.3, Below: 0.1}
}

var validName = regexp.MustCompile(`^[A-Za-z]\w*(/[A-Za-z]\w*)*$`)

// Check reports a mistake in the options.
func (o ROSMessages) Check() error {
	switch {
	case !validName.MatchString(o.Name) || len(o.Name) > 200:
		return fmt.Errorf("%q is no ROS name; use letters, digits and _, as in front_camera or robot1/front", o.Name)
	case o.PointStep < 1 || o.PointStep > 64:
		return fmt.Errorf("point_step is %d; choose 1 to 64", o.PointStep)
	case !(o.Pitch > -90 && o.Pitch < 90):
		return fmt.Errorf("pitch is %g; give degrees between -90 and 90", o.Pitch)
	case !(o.Above+o.Below > 0):
		return errors.New("above and below leave no height to scan; their sum must be positive")
	}
	return nil
}
