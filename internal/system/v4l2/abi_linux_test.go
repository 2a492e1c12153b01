package v4l2

import (
	"fmt"
	"os/exec"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unsafe"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// TestKernelHeadersAgree has the compiler check this architecture's layouts, also when it runs under qemu.
func TestKernelHeadersAgree(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil {
		shareddata.Missing(t, "gcc is not installed")
	}
	// The header wants only the struct timeval of the C library, whose 32-bit headers may not be installed.
	source := "#define _SYS_TIME_H\nstruct timeval { long tv_sec, tv_usec; };\nstruct timespec { long tv_sec, tv_nsec; };\n#include <linux/videodev2.h>\n"
	equal := func(expression string, value uintptr) {
		source += fmt.Sprintf("_Static_assert((%s) == %du, %[1]q);\n", expression, value)
	}
	unions := map[string]string{"frmsizeenum.size": "stepwise", "frmivalenum.interval": "stepwise"}
	for _, v := range []any{
		capability{}, fmtdesc{}, frmsizeenum{}, fract{}, frmivalenum{}, format{}, pixFormat{}, planePixFormat{}, pixFormatMplane{},
		streamparm{}, requestbuffers{}, plane{}, buffer{}, queryctrl{}, control{},
	} {
		typ := reflect.TypeOf(v)
		name := "struct v4l2_" + snake(typ.Name())
		equal("sizeof("+name+")", typ.Size())
		for field := range typ.Fields() {
			member := snake(field.Name)
			switch {
			case member == "_":
				continue
			case member == "typ":
				member = "type"
			case typ.Name() == "streamparm":
				member = "parm.capture." + member
			case unions[typ.Name()+"."+member] != "":
				member = unions[typ.Name()+"."+member]
			}
			equal(fmt.Sprintf("__builtin_offsetof(%s, %s)", name, member), field.Offset)
		}
	}
	for name, value := range map[string]uintptr{
		"QUERYCAP": vidiocQuerycap, "ENUM_FMT": vidiocEnumFmt, "G_FMT": vidiocGFmt, "S_FMT": vidiocSFmt, "REQBUFS": vidiocReqbufs,
		"QUERYBUF": vidiocQuerybuf, "QBUF": vidiocQbuf, "DQBUF": vidiocDqbuf, "STREAMON": vidiocStreamon, "G_PARM": vidiocGParm,
		"S_PARM": vidiocSParm, "S_CTRL": vidiocSCtrl, "QUERYCTRL": vidiocQueryctrl, "ENUM_FRAMESIZES": vidiocEnumFramesizes,
		"ENUM_FRAMEINTERVALS": vidiocEnumFrameintervals,
	} {
		equal("VIDIOC_"+name, value)
	}
	for name, value := range map[string]uintptr{
		"CAP_VIDEO_CAPTURE": capVideoCapture, "CAP_VIDEO_CAPTURE_MPLANE": capVideoCaptureMplane, "CAP_STREAMING": capStreaming,
		"CAP_DEVICE_CAPS": capDeviceCaps, "BUF_TYPE_VIDEO_CAPTURE": bufTypeVideoCapture, "BUF_TYPE_VIDEO_CAPTURE_MPLANE": bufTypeVideoCaptureMplane,
		"MEMORY_MMAP": memoryMmap, "FRMSIZE_TYPE_DISCRETE": frmsizeTypeDiscrete, "COLORSPACE_JPEG": colorspaceJPEG,
		"QUANTIZATION_DEFAULT": quantizationDefault, "QUANTIZATION_FULL_RANGE": quantizationFullRange, "BUF_FLAG_ERROR": bufFlagError,
		"BUF_FLAG_TIMESTAMP_MASK": bufFlagTimestampMask, "BUF_FLAG_TIMESTAMP_MONOTONIC": bufFlagTimestampMonotonic,
		"CTRL_FLAG_DISABLED": ctrlFlagDisabled, "CID_AUTOGAIN": cidAutogain, "CID_GAIN": cidGain, "CID_ANALOGUE_GAIN": cidAnalogueGain,
		"CID_EXPOSURE_AUTO": cidExposureAuto, "CID_EXPOSURE_ABSOLUTE": cidExposureAbsolute, "EXPOSURE_AUTO": exposureAuto,
		"EXPOSURE_MANUAL": exposureManual, "EXPOSURE_APERTURE_PRIORITY": exposureAperturePriority, "PIX_FMT_Y16": uintptr(fourCC("Y16")),
	} {
		equal("V4L2_"+name, value)
	}
	compiler := exec.Command("gcc", "-fsyntax-only", "-xc", "-")
	if unsafe.Sizeof(uintptr(0)) == 4 {
		// These structures have no 64-bit member, so x86 lays them out as ARM does.
		compiler.Args = append(compiler.Args, "-m32", "-I/usr/include/x86_64-linux-gnu")
	}
	compiler.Stdin = strings.NewReader(source)
	if output, err := compiler.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func snake(name string) string {
	return strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(name, "_$0"))
}
