package machine

import (
	"cmp"
	"runtime/debug"
)

// Set by cross-build.sh. Other builds have what the go command recorded.
var packagedVersion, packagedCommit string

// Release returns the version of this program and the commit it was built from.
func Release() (version, commit string) {
	version, commit = packagedVersion, packagedCommit
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				commit = setting.Value + commit
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				commit += " (modified)"
			}
		}
	}
	return cmp.Or(version, "(unknown)"), cmp.Or(commit, "not recorded")
}
