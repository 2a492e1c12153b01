//go:build unix

package main

import (
	"fmt"
	"io/fs"
	"syscall"
)

// fileID also sees through hard links, and through letter case on a memory card.
func fileID(info fs.FileInfo) string {
	stat := info.Sys().(*syscall.Stat_t)
	return fmt.Sprint(stat.Dev, ":", stat.Ino)
}
