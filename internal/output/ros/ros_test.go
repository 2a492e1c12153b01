package ros

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/catalog"
)

func TestPitchTiltsTheOpticalAxisDown(t *testing.T) {
	c := NewConverter(config.ROSMessages{Pitch: 30}, nil)
	c.frames(nil)
	q := c.tf.Transforms[0].Transform.Rotation
	x, y, z := 2*(q.X*q.Z+q.W*q.Y), 2*(q.Y*q.Z-q.W*q.X), 1-2*(q.X*q.X+q.Y*q.Y)
	if math.Abs(x-math.Sqrt(0.75))+math.Abs(y)+math.Abs(z+0.5) > 1e-9 {
		t.Errorf("the optical axis is (%v, %v, %v) in the link frame", x, y, z)
	}
}

func TestOptionsAreChecked(t *testing.T) {
	for name, good := range map[string]bool{"robot1/front_2": true, "": false, "/a": false, "2a": false, `a"b`: false, "a-b": false} {
		o := config.Default().ROS.Options
		if o.Name = name; (o.Check() == nil) != good {
			t.Errorf("%q gave %v", name, o.Check())
		}
	}
	if catalog.CheckTopics([]string{"scan", "depth"}) == nil || catalog.CheckTopics(nil) == nil {
		t.Error("a bad selection of topics passed")
	}
}

func FuzzParseImage(f *testing.F) {
	f.Add(AppendCDR(nil, &Image{Header: Header{Time{1, 2}, "eye"}, Width: 2, Height: 1, Encoding: "mono8", Step: 2, Data: []byte{7, 8}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		image, err := ParseImage(data)
		if again, _ := ParseImage(AppendCDR(nil, &image)); err == nil && !reflect.DeepEqual(image, again) {
			t.Errorf("%+v came back as %+v", image, again)
		}
	})
}

func TestTheConfigKnowsEveryTopic(t *testing.T) {
	var names []string
	for _, topic := range catalogue {
		names = append(names, topic.name)
	}
	if !slices.Equal(names, catalog.Topics) {
		t.Errorf("this package has\n%q\nbut catalog.Topics has\n%q", names, catalog.Topics)
	}
}
