package calibfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// What people save from OpenCV has no schema, so each key is taken apart: into a name for its role, a
// mark for the camera, and words that say nothing. The numbers must fit the role too, which tells
// "r_mat" the rotation from "r_mat" the right camera's matrix.

const (
	fillers = `camera|cam|eye|lens|stereo|calibration|calib|data|results?|info|of|opencv|new|opt(?:imal)?|matrix|matrices|mats?|mtx|` +
		`vectors?|vecs?|coeff?(?:ici?ent)?s?|param(?:eter)?s?|intrinsics?|extrinsics?`
	sideMark = `left|right|l|r|0?[012]|first|second|izq(?:uierd[ao])?|der(?:ech[ao])?|gauche|droite?|links|rechts`

	relativeFillers = `|relative|left(?:to)?right|l2r|lr|0to(?:cam)?1|1to(?:cam)?2|12`
	pictureFillers  = `|images?|img|im|frame|picture|px`
	leastSide       = 32 // pixels; smaller sizes are a chessboard's
)

// role is one thing that a calibration can state.
type role struct {
	key     string   // in a respelled document, where 1 or 2 follows for one camera
	names   []string // the likeliest first
	pattern *regexp.Regexp
	fits    func(values []float64) bool
}

func newRole(key, names, moreFillers string, fits func([]float64) bool) *role {
	filler := `(?:` + fillers + moreFillers + `)*`
	// C++ members begin with an m, and a widely copied tutorial ends its names with an S.
	pattern := `^m??` + filler + `(` + sideMark + `)??` + filler + `(` + strings.ReplaceAll(names, " ", "|") + `)` + filler + `(` + sideMark + `)?` + filler + `s?$`
	return &role{key, strings.Fields(names), regexp.MustCompile(pattern), fits}
}

func count(counts ...int) func([]float64) bool {
	return func(v []float64) bool { return slices.Contains(counts, len(v)) }
}

func isMatrix(v []float64) bool {
	return len(v) == 9 && v[0] > 1.5 || len(v) == 4 && slices.Min(v) > 1.5
}

func isRotation(v []float64) bool {
	return len(v) == 3 || len(v) == 9 && slices.Max(v) < 1.5 && slices.Min(v) > -1.5
}

func isSize(v []float64) bool { return (len(v) == 2 || len(v) == 3) && min(v[0], v[1]) >= leastSide }
func isSide(v []float64) bool { return len(v) == 1 && v[0] >= leastSide }

// roles is made on first use, so that no other command waits for its patterns.
var roles = sync.OnceValue(func() []*role {
	roles := []*role{
		newRole("M", "m k kk cm mtx cmtx matrix mat mats intrinsic intrinsics intr", "", isMatrix),
		newRole("D", "d dist distortion distortions distort dis dc kc coeffs coefs coefficients", "", count(4, 5, 8, 12, 14)),
		newRole("R", "r rot rotation om rodrigues", relativeFillers, isRotation),
		newRole("T", "t trans translation trns transl", relativeFillers+"|mm|cm|meters|metres|m", count(3)),
		newRole("pose", "rt t transform transformation extrinsic extrinsics", relativeFillers, count(12, 16)),
		newRole("rect", "rect rectif rectify rectification rectified", "|trans|transform|transformation|rotation|rot", isRotation),
		newRole("P", "p proj projection", "|rect|rectified", count(12)),
		newRole("Q", "q reprojection dispartitytodepth disparitytodepth disptodepth", "|map|mapping|perspective|transformation", count(16)),
		newRole("size", "size resolution dim dims dimension dimensions shape", pictureFillers+"|wh|hw", isSize),
		newRole("width", "width w", pictureFillers+"|size|resolution", isSide),
		newRole("height", "height h", pictureFillers+"|size|resolution", isSide),
		newRole("model", "distortionmodel distmodel lensmodel", "", count(1)),
		newRole("type", "model type", "", count(1)),
		newRole("fisheye", "fisheyemodel fisheye", "|is|use", count(1)),
		newRole("unit", "unit units", "|world|length|translation", count(1)),
	}
	for _, name := range slices.Concat(matrixEntries, coefficientNames) {
		roles = append(roles, newRole("lens."+name, name, "|distortion|dist", count(1)))
	}
	return roles
})

// meaning is one way to read a field.
type meaning struct {
	*field
	role     *role
	mark     string // "left", "right", a digit or nothing
	spelling string // what was matched
	doubt    [5]int // the least wins
}

// The entries of a meaning's doubt.
const (
	misfit   = iota // the numbers do not suit the role, so it serves only for the message
	ungroups        // unknown groups around the key
	derived         // "new" or "optimal", as in getOptimalNewCameraMatrix
	nameRank
	padding
)

var (
	groupMark  = regexp.MustCompile(`left|right|cam(?:era)?0?([012])\b`)
	perView    = regexp.MustCompile(`(?i)vec(tor)?s`) // the board's poses
	namesImage = regexp.MustCompile(`im|frame|picture|resolution`)
)

// usualMarks gives the usual form of the other marks in sideMark.
var usualMarks = map[string]string{
	"00": "0", "01": "1", "02": "2", "first": "1", "second": "2",
	"l": "left", "izq": "left", "izquierda": "left", "izquierdo": "left", "gauche": "left", "links": "left",
	"r": "right", "der": "right", "derecha": "right", "derecho": "right", "droit": "right", "droite": "right", "rechts": "right",
}

// meaningsOf lists the roles that a field fits, or else those that its key alone suggests.
func meaningsOf(f *field) (fitting []meaning) {
	if len(f.words) != 3 && slices.ContainsFunc(f.keys, perView.MatchString) {
		return nil
	}
	values := make([]float64, len(f.words))
	for i, word := range f.words {
		values[i], _ = parseNumber(word)
	}
	var suggested []meaning
	for _, r := range roles() {
		fits, isArray := r.fits(values), slices.Contains([]string{"M", "D", "R", "T", "P"}, r.key)
		if !fits && (!isArray || len(values) == 1) {
			continue
		}
		if m, ok := r.match(f); ok && fits {
			fitting = append(fitting, m)
		} else if ok && m.doubt[ungroups] == 0 && (len(values) > 0 || r.key == "D") {
			m.doubt[misfit] = 1
			suggested = append(suggested, m)
		}
	}
	if fitting == nil {
		return suggested
	}
	return fitting
}

// match tries the whole key, and then leaves out one group after the other. Those may still mark the camera.
func (r *role) match(f *field) (m meaning, ok bool) {
	m = meaning{field: f, role: r}
	for i, group := range f.keys {
		m.spelling = strings.TrimSuffix(plain(strings.Join(f.keys[i:], "")), "data")
		parts := r.pattern.FindStringSubmatch(m.spelling)
		if parts == nil || parts[1] != "" && parts[3] != "" {
			if mark := groupMark.FindStringSubmatch(plain(group)); mark != nil {
				m.mark = cmp.Or(mark[1], mark[0])
			}
			continue
		}
		mark := parts[1] + parts[3]
		m.mark = cmp.Or(usualMarks[mark], mark, m.mark)
		m.doubt = [5]int{ungroups: i, derived: strings.Count(m.spelling, "new") + strings.Count(m.spelling, "opt"),
			nameRank: slices.Index(r.names, parts[2]), padding: len(m.spelling) - len(parts[2]) - len(mark)}
		// Boards and regions have sizes too.
		isSize := r.key == "size" || r.key == "width" || r.key == "height"
		return m, !isSize || m.doubt[derived] == 0 && (i == 0 || namesImage.MatchString(m.spelling))
	}
	return m, false
}

// meanings lists what the fields of a document may stand for.
func (d *document) meanings() []meaning {
	if d.meant == nil {
		d.meant = []meaning{}
		for _, f := range d.order {
			d.meant = append(d.meant, meaningsOf(f)...)
		}
	}
	return d.meant
}

// states returns the field of a role that has a camera's mark, or that has none; or nil.
func (d *document) states(marked bool, keys ...string) *field {
	for _, m := range d.meanings() {
		if slices.Contains(keys, m.role.key) && (m.mark != "") == marked {
			return m.field
		}
	}
	return nil
}

// respell joins documents into one with the keys of the roles, such as M1, D2 and R.
func respell(parts []*document) *document {
	d := newDocument(pathsOf(parts))
	all := markedMeanings(parts)
	slices.SortStableFunc(all, func(a, b meaning) int { return slices.Compare(a.doubt[:], b.doubt[:]) })
	has := map[string]bool{}
	for _, m := range all {
		has[m.role.key+m.mark] = has[m.role.key+m.mark] || m.doubt[misfit] == 0
	}
	chosen := map[string]meaning{}
	for _, m := range all {
		sides := map[string]string{"": "", "left": "1", "right": "2", "1": "1", "2": "2"}
		if has[m.role.key+"0"] || !has[m.role.key+"2"] && (has["M0"] || has["lens.fx0"]) {
			sides["0"], sides["1"] = "1", "2"
			delete(sides, "2")
		}
		side, known := sides[m.mark]
		key := plain(m.role.key + side)
		switch first, taken := chosen[key]; {
		case !known:
		case !taken:
			named := *m.field
			named.name, named.rival = strings.TrimSuffix(strings.Join(m.keys, "."), ".data"), nil
			chosen[key], d.fields[key] = m, &named
		case m.rivals(first):
			d.fields[key].rival = m.field
		}
	}
	for _, part := range parts {
		d.tables, d.order = append(d.tables, part.tables...), append(d.order, part.order...)
	}
	return d
}

// rivals reports whether a meaning contradicts a better one. Two spellings may be two stages of one
// calibration, but two files that place the cameras differently are two calibrations.
func (m meaning) rivals(better meaning) bool {
	twice := m.spelling == better.spelling && m.doubt == better.doubt
	elsewhere := m.role.key == "T" && m.path != better.path && m.doubt[misfit]+m.doubt[ungroups] == 0
	return (twice || elsewhere) && !sameWords(m.words, better.words)
}

// markedMeanings gives a mark to the keys of two files that each describe one camera, the left first.
// One such file alone, or more than two, are passed over.
func markedMeanings(parts []*document) (all []meaning) {
	var lenses, poses []*document
	for _, part := range parts {
		if part.states(true, "M", "lens.fx") != nil {
			continue
		}
		if part.states(false, "M", "lens.fx") != nil {
			lenses = append(lenses, part)
		} else if part.states(false, "T") != nil {
			poses = append(poses, part)
		}
	}
	if len(poses) != 2 || !sameWords(poses[0].states(false, "T").words, []string{"0", "0", "0"}) {
		poses = nil
	}
	for _, part := range parts {
		side := max(slices.Index(lenses, part), slices.Index(poses, part))
		if slices.Contains(lenses, part) && len(lenses) != 2 {
			continue
		}
		for _, m := range part.meanings() {
			if side >= 0 && m.mark == "" {
				m.mark = sideNames[side]
				m.doubt[ungroups] += maxDepth
			}
			all = append(all, m)
		}
	}
	return all
}

// sameWords allows for numbers that were rounded to float32.
func sameWords(a, b []string) bool {
	return slices.EqualFunc(a, b, func(a, b string) bool {
		x, isX := parseNumber(a)
		y, isY := parseNumber(b)
		return a == b || isX && isY && math.Abs(x-y) <= 1e-6*math.Abs(x)
	})
}
