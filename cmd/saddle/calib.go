package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

type calibCommand struct {
	Show  calibShowCommand  `cmd:"" help:"Print a calibration's baseline, field of view, nearest distance and depth resolution."`
	Check calibCheckCommand `cmd:"" help:"Measure how well the rows of a pair line up, and draw it."`
	Make  calibMakeCommand  `cmd:"" help:"Calibrate a rig from pictures of a chessboard, a ChArUco board or dots, and write ROS camera_info."`
}

type calibShowCommand struct {
	Files       []string `arg:"" name:"file" help:"The files of one calibration, or their folder."`
	Disparities int      `default:"64" placeholder:"D" help:"The search range, which sets the nearest distance (default: 64)."`
	Size        size     `placeholder:"WxH" help:"Describe the rig for pictures of this size (default: the calibrated one)."`
	config.CalibSettings
	jsonFlag
}

func (c *calibShowCommand) Run(con *console) error {
	if c.Disparities < 2 || c.Disparities > 512 {
		return usage(fmt.Errorf("--disparities is %d; choose 2 to 512", c.Disparities))
	}
	if err := usage(c.Check()); err != nil {
		return err
	}
	rig, err := c.Load(c.Files)
	if err != nil {
		return err
	}
	geometry, notes, err := rig.Geometry(c.Size.X, c.Size.Y)
	if err != nil {
		return err
	}
	return con.print(describeRig(con, rig.Format(), geometry, c.Disparities, notes), c.JSON)
}

// rigReport describes the rectified rig. What depends on an unknown picture size is null.
type rigReport struct {
	Format      string       `json:"format"`
	Width       *int         `json:"width"`
	Height      *int         `json:"height"`
	Baseline    float64      `json:"baseline_m"`
	Focal       float64      `json:"focal_px"`
	CX          float64      `json:"cx_px"`
	CY          float64      `json:"cy_px"`
	Doffs       float64      `json:"doffs_px"`
	Swapped     bool         `json:"swapped"`
	FieldOfView *[2]float64  `json:"field_of_view_deg"`
	Disparities int          `json:"disparities"`
	Nearest     sink.Number  `json:"nearest_m"`
	Resolution  []resolution `json:"resolution"`
	Warnings    []string     `json:"warnings"`
}

type resolution struct {
	Depth float64 `json:"depth_m"`
	Step  float64 `json:"step_m"`
}

// describeRig also prints the warnings.
func describeRig(con *console, format string, g calib.Geometry, disparities int, warnings []string) rigReport {
	for _, warning := range warnings {
		con.warn("%s", warning)
	}
	r := rigReport{Format: format, Baseline: g.Baseline, Focal: g.Focal, CX: g.CX, CY: g.CY, Doffs: g.Doffs, Swapped: g.Swapped,
		Disparities: disparities, Nearest: sink.Number(g.Depth(float64(disparities - 1))), Resolution: []resolution{}, Warnings: append([]string{}, warnings...)}
	if g.Width > 0 {
		horizontal, vertical := g.FieldOfView()
		r.Width, r.Height, r.FieldOfView = &g.Width, &g.Height, &[2]float64{horizontal, vertical}
	}
	for _, depth := range []float64{0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500} {
		if depth >= float64(r.Nearest) && g.Resolution(depth) <= depth && len(r.Resolution) < 4 {
			r.Resolution = append(r.Resolution, resolution{depth, g.Resolution(depth)})
		}
	}
	return r
}

func (r rigReport) String() string {
	size, field := "unknown", "unknown"
	if r.Width != nil {
		size, field = fmt.Sprintf("%dx%d", *r.Width, *r.Height), fmt.Sprintf("%.0f° by %.0f°", r.FieldOfView[0], r.FieldOfView[1])
	}
	var steps []string
	for _, at := range r.Resolution {
		steps = append(steps, fmt.Sprintf("%.2g m at %g m", at.Step, at.Depth))
	}
	return fmt.Sprintf(`format            %s
picture size      %s
baseline          %.4g m
focal length      %.1f px, rectified
field of view     %s
nearest distance  %.3g m with %d disparities
depth resolution  a pixel of disparity is %s`,
		r.Format, size, r.Baseline, r.Focal, field, r.Nearest, r.Disparities, cmp.Or(strings.Join(steps, ", "), "unknown"))
}
