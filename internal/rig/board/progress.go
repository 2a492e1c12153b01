package board

import (
	"fmt"
	"image"
	"math"
	"strings"
)

// coverageCells is the number of cells along each side of the picture.
const coverageCells = 8

// Progress is the state of a session after a pair of pictures.
type Progress struct {
	Corners  [2][][2]float32 `json:"corners"` // x and y in each eye; none where no board is seen
	Taken    bool            `json:"taken"`   // the pair became a view
	Views    int             `json:"views"`
	Wanted   int             `json:"wanted"`
	Cells    Cells           `json:"cells"`    // of the first eye
	Coverage float64         `json:"coverage"` // the share of cells reached, in the eye where it is less
	Next     Goal            `json:"next"`
	Advice   string          `json:"advice"`
}

// Cells counts, by row and column of the picture, the views that had a corner there.
type Cells [coverageCells][coverageCells]int

// Goal is where the board should go next.
type Goal struct {
	X    float64 `json:"x"` // a share of the picture's width
	Y    float64 `json:"y"`
	Tilt string  `json:"tilt"`
}

func (g Goal) String() string {
	place := strings.TrimSpace([]string{"top", "", "bottom"}[int(3*g.Y)] + " " + []string{"left", "", "right"}[int(3*g.X)])
	if place == "" {
		place = "middle"
	}
	return fmt.Sprintf("move the board to the %s of the picture, with its %s", place, g.Tilt)
}

func (s *Session) progress(v view, advice string) Progress {
	p := Progress{Taken: advice == "", Views: len(s.views), Wanted: s.options.Views, Cells: cellsOf(s.views, 0, s.sizes[0]),
		Coverage: coverage(s.views, s.sizes), Next: s.goal(), Advice: advice}
	if p.Taken {
		p.Advice = p.Next.String()
	}
	for eye, grid := range v.eyes {
		p.Corners[eye] = [][2]float32{}
		for _, cell := range grid.Cells() {
			p.Corners[eye] = append(p.Corners[eye], [2]float32{float32(grid.Points[cell].X), float32(grid.Points[cell].Y)})
		}
	}
	return p
}

// goal picks the ninth of the picture that was visited least, and goes round the tilts.
func (s *Session) goal() Goal {
	tilts := []string{"left edge away", "top edge away", "right edge away", "bottom edge away"}
	cells, best, most := cellsOf(s.views, 0, s.sizes[0]), Goal{}, math.Inf(-1)
	for _, ninth := range []int{4, 0, 8, 2, 6, 3, 5, 1, 7} {
		first := image.Pt([]int{0, 2, 5}[ninth%3], []int{0, 2, 5}[ninth/3])
		span := image.Pt(3+ninth%3%2, 3+ninth/3%2)
		var want float64
		for i := range span.X * span.Y {
			want += 1 / float64(1+cells[first.Y+i/span.X][first.X+i%span.X]) / float64(span.X*span.Y)
		}
		if want > most+1e-9 {
			best, most = Goal{X: 0.2 + 0.3*float64(ninth%3), Y: 0.2 + 0.3*float64(ninth/3), Tilt: tilts[len(s.views)%len(tilts)]}, want
		}
	}
	return best
}

func cellsOf(views []view, eye int, size image.Point) (cells Cells) {
	for _, v := range views {
		reached := map[image.Point]bool{}
		for _, at := range v.eyes[eye].Points {
			index := func(at float64, side int) int { return min(max(int(at)*coverageCells/side, 0), coverageCells-1) }
			reached[image.Pt(index(at.X, size.X), index(at.Y, size.Y))] = true
		}
		for cell := range reached {
			cells[cell.Y][cell.X]++
		}
	}
	return cells
}

func coverage(views []view, sizes [2]image.Point) float64 {
	var reached [2]int
	for eye, size := range sizes {
		for _, row := range cellsOf(views, eye, size) {
			for _, count := range row {
				reached[eye] += min(count, 1)
			}
		}
	}
	return float64(min(reached[0], reached[1])) / (coverageCells * coverageCells)
}
