# nfpm's description of the package. cross-build.sh lays out root/ and sets the variables.
name: saddle-opencv
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: video
priority: optional
maintainer: The Saddle project <saddle@localhost>
license: MIT
description: |
  OpenCV worker for Saddle, built for Debian ${DEBIAN}
  Saddle starts this program to read RTSP streams, videos and
  GStreamer pipelines, and to calibrate cameras.
depends:
  - saddle (= ${SADDLE_VERSION})
  - libc6 (>= ${GLIBC})
  - libgcc-s1
  - libstdc++6 (>= 12)
  - libopencv-calib3d${ABI}
  - libopencv-core${ABI}
  - libopencv-imgcodecs${ABI}
  - libopencv-imgproc${ABI}
  - libopencv-videoio${ABI}
recommends: [gstreamer1.0-plugins-base, gstreamer1.0-plugins-good, gstreamer1.0-libav]
suggests: [v4l-utils]
contents:
  - {src: root/bin, dst: /usr/bin, type: tree}
  - {src: root/share, dst: /usr/share, type: tree}
deb:
  compression: gzip
