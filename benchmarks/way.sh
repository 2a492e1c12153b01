#!/usr/bin/env bash
# Estimates stereo from an MJPEG camera to the sink on ARM boards, beside OpenCV. It builds both for arm64,
# with a compiler and libraries that it downloads as cross-build.sh does, and runs way.py on them.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
# shellcheck source=packaging/debian.sh
source "$here/../packaging/debian.sh"
work=$(mktemp -d) root=$cache/sysroot-peer-12-arm64
trap 'rm -rf "$work"' EXIT

fetch_compiler arm64
fetch "$root" 12 arm64 libc6 libc6-dev linux-libc-dev libgcc-s1 libgcc-12-dev libstdc++6 libstdc++-12-dev libjpeg62-turbo{,-dev} \
	libopencv-{core,imgproc,calib3d,features2d,flann}{406,-dev} \
	libtbb12 zlib1g liblapack3 libblas3 libgfortran5 libgl1 libglvnd0 libglx0 libx11-6 libxcb1 libxau6 libxdmcp6 libbsd0 libmd0
gnu=${triplet[arm64]}
lib=$root/usr/lib/$gnu gcc_lib=$root/usr/lib/gcc/$gnu/12 include=$root/usr/include
for name in blas lapack; do ln -sf "$name/lib$name.so.3" "$lib"; done
"$compiler/tools/g++" --sysroot="$root" -nostdinc -I"$include"{,/"$gnu"}/{c++/12,opencv4} -isystem "$gcc_lib/include" \
	-idirafter "$include/$gnu" -idirafter "$include" -B"$gcc_lib" -B"$lib" -L"$gcc_lib" -L"$lib" -Wl,--allow-shlib-undefined \
	-o "$work/opencv_way" "$here/opencv_way.cpp" -ljpeg -lopencv_{calib3d,imgproc,core}
CGO_ENABLED=0 GOARCH=arm64 go build -C "$here/.." -o "$work/saddle" ./cmd/saddle
"$here/way.py" "$work" "$root"
