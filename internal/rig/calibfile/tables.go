package calibfile

import (
	"errors"
	"image"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/task"
)

// table is a result of initUndistortRectifyMap: for each rectified pixel, where it lies in the raw
// picture. Many scripts, StereoPi's among them, save these and Q but no lens.
type table struct {
	name     string
	size     image.Point
	channels int
	load     func() ([]float32, error) // nil for a table in a text file
}

var (
	tableName  = regexp.MustCompile(`map`)
	tableWords = regexp.MustCompile(`maps?|stereo|undistort(ion)?|rect(ify|ification)?|cam(era)?`)
	// Tried in this order, since the 1 in "map1_right" is no camera.
	tableMarks = [][2]*regexp.Regexp{
		{regexp.MustCompile(`left`), regexp.MustCompile(`right`)},
		{regexp.MustCompile(`^[xy12]?l[xy12]?$`), regexp.MustCompile(`^[xy12]?r[xy12]?$`)},
		{regexp.MustCompile(`^[xy]?0`), regexp.MustCompile(`^[xy]?1`)},
		{regexp.MustCompile(`^[xy]?1`), regexp.MustCompile(`^[xy]?2`)},
	}
)

func (d *document) hasTables() bool { return d.tablesOfEyes() != nil }

func (d *document) tableSize() image.Point {
	if eyes := d.tablesOfEyes(); eyes != nil {
		return eyes[0][0].size
	}
	return image.Point{}
}

// tablesOfEyes returns the one or two tables of each eye, or nil.
func (d *document) tablesOfEyes() [][]table {
	for _, marks := range tableMarks {
		eyes := make([][]table, len(marks))
		for side, mark := range marks {
			for _, t := range d.tables {
				if mark.MatchString(tableWords.ReplaceAllString(plain(t.name), "")) && len(eyes[side]) < 2 {
					eyes[side] = append(eyes[side], t)
				}
			}
		}
		if eyes[0] != nil && eyes[1] != nil {
			return eyes
		}
	}
	return nil
}

// followTables recovers each lens and its rectification from its tables.
func (d *document) followTables(views []view) {
	const tolerance = 0.25 // pixels
	eyes := d.tablesOfEyes()
	if !d.hasProjections() || eyes[0][0].load == nil {
		d.fail("", "has the tables for remap, but not the cameras that give them metres; save M1, D1, M2, D2, R and T "+
			`as stereoCalibrate returns them, or calibrate with "saddle calib make"`)
		return
	}
	d.project(views)
	for side, tables := range eyes {
		v := &views[side]
		sightings, err := sightingsOf(tables, v.eye.Rectified)
		if err != nil {
			d.fail(tables[0].name, "%v", err)
		}
		if d.err != nil {
			return
		}
		eye, miss := camera.Imitate(sightings, v.eye.Rectified, true)
		if !(miss < tolerance) {
			d.fail(tables[0].name, "fits no lens model to within %.2g px; save M1, D1, M2, D2, R and T as well", miss)
		}
		v.eye.Lens, v.eye.Rotation = eye.Lens, eye.Rotation
		if v.size.X == 0 {
			v.size = tables[0].size
		}
	}
}

// sightingsOf samples the tables of one eye where they lead into the picture.
func sightingsOf(tables []table, rectified camera.Pinhole) (sightings []camera.Sighting, err error) {
	const steps, leastSightings = 20, 60
	source, err := lookUp(tables)
	if err != nil {
		return nil, err
	}
	size := tables[0].size
	for i := range (steps + 1) * (steps + 1) {
		x, y := i%(steps+1)*(size.X-1)/steps, i/(steps+1)*(size.Y-1)/steps
		if u, v := source(y*size.X + x); u >= 0 && v >= 0 && u < float64(size.X) && v < float64(size.Y) {
			ray := r3.Vec{X: (float64(x) - rectified.CX) / rectified.FX, Y: (float64(y) - rectified.CY) / rectified.FY, Z: 1}
			sightings = append(sightings, camera.Sighting{Ray: ray, U: u, V: v})
		}
	}
	if len(sightings) < leastSightings {
		return nil, errors.New("leads almost nowhere into the picture, so the calibration failed; make it again")
	}
	return sightings, nil
}

// lookUp reads any of OpenCV's layouts: x and y as two tables or as one, or in whole pixels with a
// second table of fractions.
func lookUp(tables []table) (func(at int) (u, v float64), error) {
	const fractions = 32 // INTER_TAB_SIZE
	slices.SortStableFunc(tables, func(a, b table) int { return b.channels - a.channels })
	var values [2][]float32
	for i, t := range tables {
		var err error
		if t.size != tables[0].size || t.load == nil || len(tables) == 1 && t.channels == 1 {
			return nil, errors.New("has no partner of its size; save both results of initUndistortRectifyMap")
		} else if values[i], err = t.load(); err != nil {
			return nil, err
		}
	}
	a, b := values[0], values[1]
	switch size := tables[0].size; {
	case tables[0].channels == 1:
		// The table of x is the one that grows along the middle row.
		if from := size.Y/2*size.X + size.X/4; b[from+size.X/2]-b[from] > a[from+size.X/2]-a[from] {
			a, b = b, a
		}
		return func(at int) (u, v float64) { return float64(a[at]), float64(b[at]) }, nil
	case b == nil:
		b = make([]float32, len(a)/2)
	}
	return func(at int) (u, v float64) {
		fraction := int(b[at])
		return float64(a[2*at]) + float64(fraction%fractions)/fractions, float64(a[2*at+1]) + float64(fraction/fractions)/fractions
	}, nil
}

// noteTables finds the tables of a text file by their FileStorage headers.
func (d *document) noteTables() {
	for _, f := range d.order {
		if len(f.keys) < 2 || f.keys[len(f.keys)-1] != "rows" {
			continue
		}
		name := strings.Join(f.keys[:len(f.keys)-1], ".")
		if tableName.MatchString(plain(name)) && d.has(name+"cols") && len(d.tables) < maxArrays {
			rows, _ := strconv.Atoi(strings.Join(f.words, ""))
			columns, _ := strconv.Atoi(strings.Join(d.fields[plain(name+"cols")].words, ""))
			d.addTable(table{name: name}, []int{rows, columns})
		}
	}
}

// addTable passes over an array of another shape.
func (d *document) addTable(t table, shape []int) {
	if len(shape) < 2 || min(shape[0], shape[1]) < leastSide || task.CheckSize(shape[1], shape[0]) != nil {
		return
	}
	if t.size, t.channels = image.Pt(shape[1], shape[0]), len(shape)-1; len(shape) == 2 || len(shape) == 3 && shape[2] == 2 {
		d.tables = append(d.tables, t)
	}
}
