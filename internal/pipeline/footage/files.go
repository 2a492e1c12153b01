package footage

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

var motionJPEG = regexp.MustCompile(`(?i)\.mjpe?g$`)

// ArePictures reports whether each input stands for one picture. Beside a picture, any file does.
func ArePictures(inputs ...string) bool {
	return slices.ContainsFunc(inputs, isPicture) && !slices.ContainsFunc(inputs, func(input string) bool {
		info, err := os.Stat(input)
		return err == nil && info.IsDir() || err != nil && strings.ContainsAny(input, "*?[")
	})
}

// isPicture reports whether an input is one picture, and so not a folder, a pattern, a video or a
// camera. A pipe is taken for one, and so is a missing file with a picture's name.
func isPicture(input string) bool {
	switch info, err := os.Stat(input); {
	case err != nil:
		return imagefile.IsImageName(input) && !strings.ContainsAny(input, "*?[!") && !strings.Contains(input, "://")
	case info.Mode().IsRegular():
		return imagefile.IsImageName(input) || imagefile.IsImageFile(input) && !motionJPEG.MatchString(input)
	default:
		return info.Mode()&os.ModeNamedPipe != 0 && (imagefile.IsImageName(input) || strings.HasPrefix(input, "/dev/"))
	}
}

// pictureLists returns the pictures of each input, in order. It fails if one is a video or a camera.
func pictureLists(inputs []string) (lists [][]string, ok bool) {
	single := ArePictures(inputs...)
	for _, input := range inputs {
		info, err := os.Stat(input)
		switch matches, _ := filepath.Glob(input); {
		case single || isPicture(input):
			lists = append(lists, []string{input})
		case err == nil && info.IsDir():
			lists = append(lists, picturesIn(input, 0))
		case err != nil && len(imagefile.Sequence(matches)) > 0:
			lists = append(lists, imagefile.Sequence(matches))
		default:
			return nil, false
		}
	}
	return lists, true
}

// picturesIn also looks so many levels below the folder.
func picturesIn(folder string, levels int) []string {
	var paths []string
	entries, _ := os.ReadDir(folder) // an unreadable folder is reported as one without pictures
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			paths = append(paths, path)
		} else if levels > 0 && entry.Name()[0] != '.' {
			paths = append(paths, picturesIn(path, levels-1)...)
		}
	}
	return imagefile.Sequence(paths)
}

var errNoPairs = errors.New("no pictures pair up by their names, as left01.png and right01.png or L1.jpg and R1.jpg do; " +
	"give a folder for each eye, or --split for pictures that hold both")

// group returns the files of each frame.
func group(o Options, lists [][]string) (frames [][]string, notes []string, err error) {
	all := slices.Concat(lists...)
	isMPO := func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".mpo") }
	paired := o.Stereo && !o.Capture.Stereo()
	switch {
	case paired && len(lists) == 1 && !isPicture(o.Inputs[0]) && !slices.ContainsFunc(all, isMPO):
		if frames = pairByMarks(all); len(frames) == 0 {
			const levels = 2 // as in cam0/data/
			all = picturesIn(o.Inputs[0], levels)
			frames = pairByMarks(all)
		}
	case slices.ContainsFunc(lists, func(list []string) bool { return len(list) == 0 }):
		empty := o.Inputs[slices.IndexFunc(lists, func(list []string) bool { return len(list) == 0 })]
		return nil, nil, fmt.Errorf("%s holds no %s file; name the folder with the pictures themselves", empty, imagefile.Kinds)
	case paired && slices.ContainsFunc(all, isMPO):
		frames = slices.Collect(slices.Chunk(slices.DeleteFunc(slices.Clone(all), func(path string) bool { return !isMPO(path) }), 1))
	case !paired || len(all) == 1:
		return slices.Collect(slices.Chunk(all, 1)), nil, nil
	case len(lists) == 2:
		if frames = pairInOrder(lists[0], lists[1]); len(frames) == 0 {
			return nil, nil, fmt.Errorf("%s has %d pictures and %s has %d, and their names do not tell the pairs; give each eye as many",
				o.Inputs[0], len(lists[0]), o.Inputs[1], len(lists[1]))
		}
	default:
		frames = pairByMarks(all)
	}
	if len(frames) == 0 {
		return nil, nil, fmt.Errorf("%s: %w", o.Inputs[0], errNoPairs)
	}
	return frames, unpaired(all, frames), nil
}

func unpaired(all []string, frames [][]string) []string {
	used := map[string]bool{}
	for _, path := range slices.Concat(frames...) {
		used[path] = true
	}
	rest := slices.DeleteFunc(all, func(path string) bool { return used[path] })
	if len(rest) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("pictures without a partner are passed over: %d, the first being %s", len(rest), rest[0])}
}

// pairInOrder trusts the names where they pair up most pictures, since a frame that one camera
// dropped would shift all later pairs. Otherwise it needs as many of each.
func pairInOrder(left, right []string) (frames [][]string) {
	byName := map[string]string{}
	for _, path := range right {
		byName[strings.ToLower(filepath.Base(path))] = path
	}
	for _, path := range left {
		name := strings.ToLower(filepath.Base(path))
		names := append(partners(name), name)
		if i := slices.IndexFunc(names, func(name string) bool { return byName[name] != "" }); i >= 0 {
			frames = append(frames, []string{path, byName[names[i]]})
		}
	}
	if 2*len(frames) > min(len(left), len(right)) {
		return frames
	}
	frames = nil
	for i := 0; len(left) == len(right) && i < len(left); i++ {
		frames = append(frames, []string{left[i], right[i]})
	}
	return frames
}

var (
	leftMark   = regexp.MustCompile(`left|cam(era)?_?0|image_0?[02]\b|\bim0|l`)
	rightMarks = strings.NewReplacer("left", "right", "l", "r", "00", "01", "02", "03", "0", "1", "2", "3")
)

// partners lists the paths that differ from one in lower case by the mark of the right eye.
func partners(path string) (paths []string) {
	if strings.Contains(path, "left") {
		paths = append(paths, strings.ReplaceAll(path, "left", "right"))
	}
	for _, at := range leftMark.FindAllStringIndex(path, -1) {
		paths = append(paths, path[:at[0]]+rightMarks.Replace(path[at[0]:at[1]])+path[at[1]:])
	}
	return paths
}

// pairByMarks pairs the pictures whose paths differ only in marks for the eye.
func pairByMarks(paths []string) (frames [][]string) {
	byLower := map[string]string{}
	for _, path := range paths {
		byLower[strings.ToLower(path)] = path
	}
	for _, path := range paths {
		others := partners(strings.ToLower(path))
		if i := slices.IndexFunc(others, func(other string) bool { return byLower[other] != "" }); i >= 0 {
			frames = append(frames, []string{path, byLower[others[i]]})
		}
	}
	return frames
}

// namesOf names each frame after its first file. Where that repeats, it takes in the file's folder,
// or its ending, or at last a number. Letter case does not tell names apart, as on a memory card.
func namesOf(frames [][]string) (names []string) {
	for _, name := range []func(i int, path string) string{
		func(_ int, path string) string { return stemOf(path) },
		func(_ int, path string) string { return filepath.Base(filepath.Dir(path)) + "-" + stemOf(path) },
		func(_ int, path string) string { return filepath.Base(path) },
		func(i int, path string) string { return fmt.Sprintf("%06d-%s", i+1, stemOf(path)) },
	} {
		names = nil
		taken := map[string]bool{}
		for i, paths := range frames {
			names = append(names, name(i, paths[0]))
			if names[i] != "" && names[i][0] != '.' {
				taken[strings.ToLower(names[i])] = true
			}
		}
		if len(taken) == len(names) {
			break
		}
	}
	return names
}
