//go:build !linux

package doctor

func accessAdvice(string) string { return "" }

func (*Doctor) priority() {}
