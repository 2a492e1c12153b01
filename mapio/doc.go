// Package mapio reads pictures and writes maps, in the formats of the saddle command.
//
// Errors name the file, and a file is written whole or not at all.
package mapio
