package calibfile

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// Baselines in metres. Outside the plausible range a format's own unit is doubted. A length without
// a unit is taken for metres only where it would be less than a lens's width in any other.
const shortestBaseline, longestBaseline, longestBareBaseline = 0.005, 2, 0.75

func (c *Calibration) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}

// assemble makes a pair for each picture size.
func (c *Calibration) assemble(views []view, kind *format, opts Options) error {
	if len(views) == 0 {
		return errors.New("no camera is described; is the file complete?")
	}
	for len(views) > 0 {
		count := slices.IndexFunc(views, func(v view) bool { return v.mode != views[0].mode })
		if count < 0 {
			count = len(views)
		}
		first, second, err := c.choose(views[:count], opts.Cameras)
		if err != nil {
			return err
		}
		if first.note != "" {
			c.note("%s", first.note)
		}
		c.settleSizes(&first, &second, image.Pt(opts.Width, opts.Height))
		pair, err := join(first, second, opts)
		if err != nil {
			return err
		}
		if pair.Baseline, err = c.inMetres(pair.Baseline, cmp.Or(first.unit, kind.unit), opts); err != nil {
			return err
		}
		for _, note := range Mounting(pair) {
			c.note("%s", note)
		}
		c.Pairs, views = append(c.Pairs, pair), views[count:]
	}
	return c.keepSize(opts.Width, opts.Height)
}

// settleSizes fills in the size that the user gives, and corrects a recorded one that the lenses'
// centres speak against. Scripts often save an array's shape, which has the height first.
func (c *Calibration) settleSizes(first, second *view, given image.Point) {
	if first.size.X == 0 {
		first.size, second.size = given, given
		return
	}
	second.size = cmp.Or(second.size, first.size)
	// off is the mean distance from the middle if the sizes are changed so.
	off := func(change func(image.Point) image.Point) float64 {
		a, b := cmp.Or(first.eye.Lens.Pinhole, first.eye.Rectified), cmp.Or(second.eye.Lens.Pinhole, second.eye.Rectified)
		return (offCentre(a, change(first.size)) + offCentre(b, change(second.size))) / 2
	}
	change, reason := func(p image.Point) image.Point { return image.Pt(p.Y, p.X) }, "has the height first"
	if given.X != 0 && given != change(first.size) {
		change, reason = func(image.Point) image.Point { return given }, "is wrong"
	}
	if recorded := off(func(p image.Point) image.Point { return p }); recorded > centreTolerance && off(change) < min(recorded/2, centreTolerance) {
		size := change(first.size)
		c.note("the lenses' centres show that the recorded size of %dx%d %s; it is taken for %dx%d", first.size.X, first.size.Y, reason, size.X, size.Y)
		first.size, second.size = size, change(second.size)
	}
}

// centreTolerance is how far from the picture's middle a lens's centre usually is, at most.
const centreTolerance = 0.1

// offCentre returns that distance as a share of the picture's side.
func offCentre(p camera.Pinhole, size image.Point) float64 {
	return max(math.Abs(p.CX/float64(size.X)-0.5), math.Abs(p.CY/float64(size.Y)-0.5))
}

// Mounting says what is unusual about where a rig's cameras stand, and what Saddle does about it.
func Mounting(pair camera.Pair) (notes []string) {
	if pair.Swapped() {
		notes = append(notes, `the cameras are swapped: the calibration's first ("left") camera stands on the right. `+
			"Give the pictures in the calibration's order; Saddle exchanges them, and the maps show the second camera's view")
	}
	if pair.Turn != 0 {
		notes = append(notes, fmt.Sprintf("one camera stands above the other, so the rectified pictures and the maps are turned %s by a quarter; "+
			"obstacle scans are right only if the maps then stand upright", map[int]string{1: "anticlockwise", -1: "clockwise"}[pair.Turn]))
	}
	for i, eye := range pair.Eyes {
		if turns := (eye.Rotation.QuarterTurns() + pair.Turn) & 3; turns != 0 {
			notes = append(notes, fmt.Sprintf("the %s camera is %s; rectification turns its pictures, so give them as they come",
				[]string{"first", "second"}[i], []string{"upside down", "on its side"}[turns%2]))
		}
	}
	return notes
}

func (c *Calibration) choose(views []view, wanted []int) (first, second view, err error) {
	if len(views) < 2 {
		return first, second, fmt.Errorf("only one camera is described; add the other camera's file (%s)", anotherFile)
	}
	numbers := make([]int, len(views))
	for i, v := range views {
		numbers[i] = v.number
	}
	all := slices.Sorted(slices.Values(numbers))
	if len(wanted) == 0 {
		if len(views) > 2 {
			c.note("of the cameras %v, %d and %d are used; choose others with %s", all, numbers[0], numbers[1], Option("cameras"))
		}
		return views[0], views[1], nil
	}
	i, j := slices.Index(numbers, wanted[0]), slices.Index(numbers, wanted[1])
	if i < 0 || j < 0 {
		return first, second, fmt.Errorf("%s is %v, but the cameras are %v", Option("cameras"), wanted, all)
	}
	return views[i], views[j], nil
}

// join makes a pair of two views, with the baseline in the file's unit.
func join(first, second view, opts Options) (pair camera.Pair, err error) {
	switch {
	case first.pose == nil:
		pair, err = joinRectified(first, second, opts.Rectified)
	case opts.Rectified:
		err = fmt.Errorf("this calibration does not say how pictures were rectified; give raw pictures and leave out %s", Option("rectified"))
	default:
		pair, err = camera.Align(first.eye.Lens, second.eye.Lens, second.pose.Times(first.pose.Inverse()))
	}
	pair.Width, pair.Height = first.size.X, first.size.Y
	if first.size != second.size && first.size.X != 0 && !opts.Rectified {
		pair.SecondSize = second.size
	}
	return pair, err
}

func joinRectified(first, second view, already bool) (camera.Pair, error) {
	pair := camera.Pair{Eyes: [2]camera.Eye{first.eye, second.eye}, Baseline: second.position.X - first.position.X}
	for i := range pair.Eyes {
		if eye := &pair.Eyes[i]; already {
			eye.Lens, eye.Rotation = camera.Lens{Pinhole: eye.Rectified}, camera.Identity
		}
	}
	if below := second.position.Y - first.position.Y; math.Abs(below) > math.Abs(pair.Baseline) {
		if first.size.X == 0 {
			return pair, fmt.Errorf("one camera stands above the other, and turning their pictures needs the size; give it with %s", Option("size"))
		}
		pair.Baseline, pair.Turn = math.Abs(below), int(math.Copysign(1, below))
		for i, eye := range pair.Eyes {
			pair.Eyes[i] = eye.Turned(pair.Turn, first.size)
		}
	}
	a, b := pair.Eyes[0].Rectified, pair.Eyes[1].Rectified
	if math.Abs(a.FX-b.FX)+math.Abs(a.FY-b.FY)+math.Abs(a.CY-b.CY) > 0.1 {
		return pair, fmt.Errorf("the rectified cameras differ (focal lengths %.6g and %.6g, centre rows %.6g and %.6g), "+
			`so they were not calibrated as one pair; calibrate them together, as with "saddle calib make"`, a.FX, b.FX, a.CY, b.CY)
	}
	for i := range pair.Eyes {
		pair.Eyes[i].Rectified = camera.Pinhole{FX: a.FX, FY: a.FX, CX: pair.Eyes[i].Rectified.CX, CY: a.CY}
	}
	return pair, nil
}

func (c *Calibration) inMetres(baseline float64, recorded string, opts Options) (float64, error) {
	length, unit := math.Abs(baseline), cmp.Or(plain(opts.Unit), recorded)
	metres := length * metresPer[cmp.Or(unit, "m")]
	remedy := fmt.Sprintf("give its unit (m, cm, mm or in) with %s, or the measured distance between the lenses in metres with --calib-baseline", Option("unit"))
	switch {
	case length < 1e-9 && opts.Baseline > 0:
		c.note("the calibration puts both cameras at one place; they are taken to be side by side, the first on the left")
		return opts.Baseline, nil
	case length < 1e-9:
		return 0, fmt.Errorf(`both cameras stand at one place, so the baseline is missing; calibrate them as a pair with "saddle calib make", `+
			"or if they are exactly parallel give the baseline in metres with %s", Option("baseline"))
	case opts.Baseline > 0:
		metres = opts.Baseline
	case unit == "" && (metres < shortestBaseline || metres > longestBareBaseline):
		return 0, fmt.Errorf("the baseline is %.6g in the unit of the chessboard's squares, which is not recorded; %s", length, remedy)
	case unit == "":
		c.note("no unit is recorded, and the baseline of %.4g is taken to be in metres; if it is not, %s", length, remedy)
	case metres >= shortestBaseline && metres <= longestBaseline:
	case opts.Unit == "":
		return 0, fmt.Errorf("the baseline is %.6g %s, which suggests another unit; %s", length, unit, remedy)
	default:
		c.note("a baseline of %.4g m is unusual; is %s the right unit?", metres, unit)
	}
	return math.Copysign(metres, baseline), nil
}

// keepSize applies the size that the user says the calibration was made at.
func (c *Calibration) keepSize(width, height int) error {
	if width == 0 {
		return nil
	}
	for _, pair := range c.Pairs {
		if pair.RawSize(0) == image.Pt(width, height) {
			for i, eye := range pair.Eyes {
				if size := pair.RawSize(i); eye.Lens.CX > float64(size.X) || eye.Lens.CY > float64(size.Y) {
					return fmt.Errorf("%s is %dx%d, but the lens's centre lies outside that, at %.0f, %.0f; give the size that was calibrated",
						Option("size"), width, height, eye.Lens.CX, eye.Lens.CY)
				}
			}
			c.Pairs = []camera.Pair{pair}
			return nil
		}
	}
	return fmt.Errorf("%s is %dx%d, but the calibration was made at %s", Option("size"), width, height, c.Sizes())
}

// Sizes lists the picture sizes for a message.
func (c *Calibration) Sizes() string {
	var sizes []string
	for _, pair := range c.Pairs {
		sizes = append(sizes, fmt.Sprintf("%dx%d", pair.Width, pair.Height))
	}
	return strings.Join(sizes, " or ")
}
