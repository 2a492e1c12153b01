// Package config reads the daemon's settings from a YAML file.
//
// [Reference] is the commented file that lists every key with its default. A file needs only the keys
// that it changes. Each mistake is reported with its line, and an unknown key with the likely one.
// Checking touches no camera and no other file: package runtime does that.
package config
