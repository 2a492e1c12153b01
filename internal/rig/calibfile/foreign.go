package calibfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

var pickleEndings = []string{".pkl", ".pickle", ".p", ".pck"}

// refuseForeign names the files that only Python or MATLAB can open, with the lines that export them.
func refuseForeign(path string, data []byte) error {
	start := string(data[:min(len(data), 8)])
	binaryPickle := len(start) > 2 && start[0] == 0x80 && start[1] >= 2 && start[1] <= 5
	oldPickle := strings.ContainsAny(start[:min(len(start), 1)], "(}]c") && slices.Contains(pickleEndings, strings.ToLower(filepath.Ext(path)))
	switch {
	case binaryPickle, oldPickle, strings.HasPrefix(start, "(dp"):
		return errPickle(path, "pickle", `pickle.load(open(sys.argv[1], "rb"), encoding="latin1")`)
	case strings.HasPrefix(start, "MATLAB "):
		return fmt.Errorf(matlabExport, path)
	}
	return nil
}

// errPickle takes the Python module and the expression that load the file.
func errPickle(path, module, load string) error {
	return fmt.Errorf(pickleExport, path, module, load, "'"+strings.ReplaceAll(path, "'", `'\''`)+"'")
}

const pickleExport = `%s is a Python pickle, which Saddle never opens, since that can run any code. If you trust the file, export it:
  python3 -c 'import json, sys, %s; c = %s; json.dump(c, open("calibration.json", "x"), default=lambda v: vars(v) if not hasattr(v, "tolist") else v.tolist() if v.size < 99 else None)' %s
and give calibration.json`

const matlabExport = `%s is a MATLAB file, whose objects only MATLAB can read. Load it there (R2021b or later) and export it:
  [c.M1, c.D1, c.M2, c.D2, c.R, c.T] = stereoParametersToOpenCV(stereoParams);
  c.image_size = fliplr(stereoParams.CameraParameters1.ImageSize); c.units = stereoParams.WorldUnits;
  f = fopen('calibration.json', 'w'); fprintf(f, '%%s', jsonencode(c)); fclose(f);
and give calibration.json`
