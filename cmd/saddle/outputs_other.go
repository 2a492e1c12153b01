//go:build !unix

package main

import "io/fs"

func fileID(fs.FileInfo) string { return "" }
