package main

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"
)

// number reads a flag's int or float64. Unlike the parser's own reader, it takes 064 for 64 and not
// for octal, and -16 for a value and not for a flag. The tag "nonzero" refuses a 0 that the library
// would take for its default.
func number(ctx *kong.DecodeContext, target reflect.Value) error {
	token := ctx.Scan.Pop()
	if token.IsEOL() {
		return errors.New("a number must follow")
	}
	text := strings.TrimSpace(fmt.Sprint(token.Value))
	if target.CanInt() {
		n, err := strconv.Atoi(text)
		if err != nil {
			return fmt.Errorf("expected a whole number such as 64, not %q", text)
		}
		target.SetInt(int64(n))
	} else {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("expected a number such as 0.12, with a point and no unit, not %q", text)
		}
		target.SetFloat(x)
	}
	if ctx.Value.Tag.Has("nonzero") && target.IsZero() {
		return errors.New("give a number above 0, or leave the flag out")
	}
	return nil
}
