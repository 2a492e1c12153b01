package calibfile

import (
	"regexp"
	"strconv"
)

var sizePattern = regexp.MustCompile(`^\s*([1-9]\d{0,5})\s*[xX×]\s*([1-9]\d{0,5})\s*$`)

// ParseSize reads two whole numbers such as "640x480".
func ParseSize(text string) (width, height int, ok bool) {
	sides := sizePattern.FindStringSubmatch(text)
	if sides == nil {
		return 0, 0, false
	}
	width, _ = strconv.Atoi(sides[1])
	height, _ = strconv.Atoi(sides[2])
	return width, height, true
}
