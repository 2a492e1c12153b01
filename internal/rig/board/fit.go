package board

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// Reprojection errors in pixels, for pictures of up to errorDiagonal pixels; they grow with larger ones.
const poorFit, failedFit, errorDiagonal = 1, 3, 2000

// Boards that are all parallel leave the focal length open, and with it every distance.
const leastTilt = 12 * math.Pi / 180

// Fit calibrates the rig from the views so far. Its error names the cause that the views bear out.
func (s *Session) Fit() (*Result, error) {
	if len(s.views) < fewestViews {
		return nil, s.tooFew()
	}
	views := thin(s.views, s.options.Views)
	f := s.newFitting(views)
	result, err := f.fit()
	if err != nil && !views[0].eyes[1].Marked() {
		for i := range views {
			views[i].eyes[1] = views[i].eyes[1].Mirrored(s.sizes[1].X)
		}
		if _, mirrored := s.newFitting(views).fit(); mirrored == nil {
			return nil, errors.New("one eye's pictures are mirrored; turn off that camera's flip or mirror setting, and take them again")
		}
	}
	if err != nil {
		return nil, err
	}
	result.Board, result.Pictures, result.Missed = s.finder.kind, s.pictures, slices.Clone(s.missed)
	result.judge(f)
	return result, nil
}

func (s *Session) tooFew() error {
	if s.finder.kind == "" {
		return fmt.Errorf("none of the %d pairs shows the board: %s", s.pictures, s.finder.advice())
	}
	text := fmt.Sprintf("of %d pairs, %d show the board to both eyes, in %d different positions; at least %d are needed, and 20 are better",
		s.pictures, s.boards, len(s.views), fewestViews)
	if len(s.missed) > 0 {
		text += ". Not used: " + list(s.missed)
	}
	return errors.New(text)
}

// thin keeps at most count views, evenly spread.
func thin(views []view, count int) []view {
	kept := make([]view, min(count, len(views)))
	for i := range kept {
		kept[i] = views[i*len(views)/len(kept)]
	}
	return kept
}

// fitting is one attempt at a rig. Each camera is fitted alone first, so that a fault of the board or
// the lens model can be told from a fault of the pairs.
type fitting struct {
	views  []view
	sizes  [2]image.Point
	square float64
	pixel  float64 // the unit of poorFit and failedFit
	alone  [2]map[string]bundle
	model  string
	choose bool // the model is not the user's
}

func (s *Session) newFitting(views []view) *fitting {
	f := &fitting{views: views, sizes: s.sizes, square: s.options.Square, model: s.options.Lens,
		pixel: max(1, diagonal(s.sizes[0])/errorDiagonal, diagonal(s.sizes[1])/errorDiagonal)}
	for eye := range f.alone {
		var seen [][]corner
		for _, v := range views {
			seen = append(seen, cornersOf(v.eyes[eye]))
		}
		f.alone[eye] = fitLenses(seen, s.sizes[eye])
	}
	if f.choose = f.model == Auto; f.choose {
		f.model = bestModel(f.alone)
	}
	return f
}

func (f *fitting) fit() (*Result, error) {
	if miss := lensError(f.alone, f.model); !(miss < failedFit*f.pixel) {
		return nil, fmt.Errorf("even alone, the cameras miss the corners by %.1f px; %s", miss, f.lensCause())
	}
	if !(tilt(f.alone[0][f.model].shots) >= leastTilt) {
		return nil, errors.New("the board faces the same way in all pictures, which leaves the focal length open; tilt it by up to 45° in various directions")
	}
	b, leftOut := f.fitPairs()
	if f.choose && f.model == Fisheye {
		// A lens that is off centre, which only the rational model describes, shows when both are fitted.
		lenses := slices.Concat(f.alone[0][Rational].lenses, f.alone[1][Rational].lenses)
		if other := (bundle{cameras{lenses, freeCoefficients[Rational], b.second}, b.shots}).adjusted(); clearlyLess(other.rms(other.shots...), b.rms(b.shots...)) {
			b, f.model = other, Rational
		}
	}
	if miss := b.rms(b.shots...); !(miss < failedFit*f.pixel) {
		return nil, fmt.Errorf("each camera alone fits to %.2f px, but the pairs disagree on where the cameras stand, by %.1f px; %s",
			lensError(f.alone, f.model), miss, pairCause)
	}
	if r3.Norm(b.second.Shift) < 0.01 {
		return nil, errors.New("both eyes show the same pictures")
	}
	pair, err := camera.Align(b.lenses[0], b.lenses[1], camera.Pose{Rotation: b.second.Rotation, Shift: r3.Scale(f.square, b.second.Shift)})
	if err != nil {
		return nil, err
	}
	if f.sizes[1] != f.sizes[0] {
		pair.SecondSize = f.sizes[1]
	}
	pair = pair.Resized(f.sizes[0].X, f.sizes[0].Y)
	return &Result{Pair: pair, Lens: f.model, Views: len(b.shots), Reprojection: b.rms(b.shots...), RowError: rowError(pair, b.shots),
		Coverage: coverage(f.views, f.sizes), LeftOut: leftOut}, nil
}

const pairCause = "take the two pictures of a pair at one moment or hold the board still, keep the cameras fixed to each other, and check that the files pair up"

// lensCause says why a camera alone fits poorly.
func (f *fitting) lensCause() string {
	if best := bestModel(f.alone); lensError(f.alone, best) < lensError(f.alone, f.model)/1.5 {
		return fmt.Sprintf("the %s model does not suit this lens: --lens %s misses by %.2f px", f.model, best, lensError(f.alone, best))
	}
	return "no lens model does better, so check that the board is flat, sharp and still, and that zoom and focus stay fixed"
}

// tilt is the widest angle between two positions of the board.
func tilt(shots []shot) (widest float64) {
	for _, a := range shots {
		for _, b := range shots {
			facing := r3.Dot(a.pose.Rotation.Apply(r3.Vec{Z: 1}), b.pose.Rotation.Apply(r3.Vec{Z: 1}))
			widest = max(widest, math.Acos(min(math.Abs(facing), 1)))
		}
	}
	return widest
}

// fitPairs fits both cameras together, and again without the worst view for as long as one stands
// out, up to a third of them. It takes those from f.views, and says why.
func (f *fitting) fitPairs() (b bundle, leftOut []string) {
	const standsOut, harmless = 3, 0.4 // times the median; pixels
	const gross = 3                    // times as much again, which is clear before any joint fit
	b, f.views = f.joined(), slices.Clone(f.views)
	alone := f.alone[0][f.model].errors()
	for i, miss := range f.alone[1][f.model].errors() {
		alone[i] = max(alone[i], miss)
	}
	keep := max(len(f.views)*2/3, fewestViews)
	outlier := func(factor float64) bool {
		misses := b.errors()
		return len(misses) > keep && slices.Max(misses) > factor*max(standsOut*median(misses), harmless*f.pixel)
	}
	for {
		if !outlier(gross) {
			if b = b.adjusted().withoutStrays().adjusted(); !outlier(1) {
				return b, leftOut
			}
		}
		misses := b.errors()
		worst := slices.Index(misses, slices.Max(misses))
		cause := "its two pictures disagree by %.1f px; they seem to be of different moments"
		if alone[worst] > misses[worst]/2 {
			cause = "its corners miss a flat board by %.1f px; the board seems blurred, bent or partly hidden"
		}
		leftOut = append(leftOut, f.views[worst].name+" is left out, as "+fmt.Sprintf(cause, misses[worst]))
		f.views, b.shots, alone = slices.Delete(f.views, worst, worst+1), slices.Delete(b.shots, worst, worst+1), slices.Delete(alone, worst, worst+1)
	}
}

// joined makes one bundle of both cameras. A plain board looks the same when turned, and a camera may
// be upside down, so each numbering of each view proposes a pose of the second camera. The one that
// suits the median view best wins, and each view takes the numbering that suits that pose.
func (f *fitting) joined() (best bundle) {
	first, second := f.alone[0][f.model], f.alone[1][f.model]
	ways := make([][]shot, len(f.views))
	var proposals []camera.Pose
	for i, v := range f.views {
		for _, way := range v.eyes[1].Numberings(v.eyes[0]) {
			corners := cornersOf(way)
			ways[i] = append(ways[i], shot{first.shots[i].pose, [][]corner{first.shots[i].seen[0], corners}})
			proposals = append(proposals, renumbering(second.shots[i], corners).Times(first.shots[i].pose.Inverse()))
		}
	}
	least := math.Inf(1)
	for _, pose := range proposals {
		b := bundle{cameras: cameras{[]camera.Lens{first.lenses[0], second.lenses[0]}, first.free, pose}}
		for _, shots := range ways {
			b.shots = append(b.shots, slices.MinFunc(shots, func(p, q shot) int { return cmp.Compare(b.rms(p), b.rms(q)) }))
		}
		if miss := median(b.errors()); miss < least || best.shots == nil {
			best, least = b, miss
		}
	}
	return best
}

// renumbering returns the pose of a shot's board when its corners have other numbers.
func renumbering(s shot, renumbered []corner) camera.Pose {
	before := func(c corner) r3.Vec {
		return s.seen[0][slices.IndexFunc(s.seen[0], func(old corner) bool { return old.pixel == c.pixel })].board
	}
	a, b := renumbered[0], renumbered[len(renumbered)-1]
	from, to := r3.Sub(b.board, a.board), r3.Sub(before(b), before(a))
	turn := camera.Rodrigues(r3.Vec{Z: math.Atan2(r3.Cross(from, to).Z, r3.Dot(from, to))})
	return s.pose.Times(camera.Pose{Rotation: turn, Shift: r3.Sub(before(a), turn.Apply(a.board))})
}

// withoutStrays drops the single corners that were found far from where the rest put them.
func (b bundle) withoutStrays() bundle {
	const standsOut = 5 // times the rms of its shot
	for i, s := range b.shots {
		misses, limit := b.misses(nil, s), max(standsOut*b.rms(s), huberPixels)
		b.shots[i].seen = make([][]corner, len(s.seen))
		for eye, corners := range s.seen {
			for _, c := range corners {
				if !(math.Hypot(misses[0], misses[1]) > limit) {
					b.shots[i].seen[eye] = append(b.shots[i].seen[eye], c)
				}
				misses = misses[2:]
			}
		}
	}
	return b
}

// rowError is the mean distance between the rows of the corners that both rectified pictures show.
func rowError(pair camera.Pair, shots []shot) float64 {
	warps, frame := [2]*camera.Warp{pair.Warp(0), pair.Warp(1)}, image.Rectangle{Max: pair.RectifiedSize()}
	var sum, count float64
	for _, s := range shots {
		rows := map[r3.Vec]float64{}
		for eye, corners := range s.seen {
			for _, c := range corners {
				x, y := warps[eye].Target(c.pixel.X, c.pixel.Y)
				if other, ok := rows[c.board]; ok && image.Pt(int(x), int(y)).In(frame) {
					sum, count = sum+math.Abs(y-other), count+1
				} else if image.Pt(int(x), int(y)).In(frame) {
					rows[c.board] = y
				}
			}
		}
	}
	return sum / max(count, 1)
}
