package config

import (
	"os"
	"path/filepath"
	"strings"
)

// StateRoot returns the folder that holds what is changed in the page, or "" if there is none. A
// user's own folder counts only under http.control, so that without it a config means the same for
// everyone who runs it.
func (c Config) StateRoot() string {
	unit, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	home, noHome := os.UserHomeDir()
	var folder string
	switch xdg := os.Getenv("XDG_STATE_HOME"); {
	case c.StateFolder != "":
		folder = c.StateFolder
	case unit != "":
		folder = unit
	case c.HTTP.Control && filepath.IsAbs(xdg):
		folder = filepath.Join(xdg, "saddle")
	case c.HTTP.Control && noHome == nil:
		folder = filepath.Join(home, ".local", "state", "saddle")
	default:
		return ""
	}
	if absolute, err := filepath.Abs(folder); err == nil {
		return absolute
	}
	return folder
}
