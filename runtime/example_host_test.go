package runtime_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/runtime"
	"github.com/saddle-vision/saddle/sink"
)

// stillCamera stands for a camera's own SDK. It delivers one pair three times.
type stillCamera struct {
	pair  capture.Picture
	taken int
}

func (c *stillCamera) Read() (capture.Picture, error) {
	if c.taken++; c.taken > 3 {
		return capture.Picture{}, io.EOF
	}
	return c.pair, nil
}

func (*stillCamera) Close() error { return nil }

func openCamera(context.Context) (capture.Reader, error) {
	left, right, err := mapio.ReadPair("../testdata/scenes/stereo/left.png", "../testdata/scenes/stereo/right.png")
	return &stillCamera{pair: capture.Picture{Image: left, Right: right}}, err
}

func ExampleHost() {
	settings := config.Default()
	settings.HTTP.Listen = ""
	settings.Calib.Files = []string{"../testdata/released/calibration"}
	settings.Stereo.Disparities = 32

	show := sink.Func(func(_ context.Context, m *sink.Map) error {
		fmt.Printf("map %d: the ground ahead is %.0f m away\n", m.Sequence, m.Depth[200*m.Width+160])
		return nil
	})
	host := runtime.Host{
		Sources:   []capture.Source{{Name: "my camera", Open: openCamera}},
		Outputs:   []runtime.Output{{Name: "show", Sink: show, EveryMap: true}},
		NoSystemd: true,
	}
	daemon, err := host.Start(context.Background(), settings)
	if err != nil {
		log.Fatal(err)
	}
	if err := daemon.Wait(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(daemon.Status().Frames, "maps were made")
	// Output:
	// map 0: the ground ahead is 3 m away
	// map 1: the ground ahead is 3 m away
	// map 2: the ground ahead is 3 m away
	// 3 maps were made
}
