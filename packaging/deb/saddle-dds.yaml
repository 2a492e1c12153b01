# nfpm's description of the package. cross-build.sh lays out root/ and sets the variables.
name: saddle-dds
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: video
priority: optional
maintainer: The Saddle project <saddle@localhost>
license: MIT
description: |
  ROS 2 worker for Saddle, built for Debian ${DEBIAN}
  Saddle starts this program to publish depth, scans and pictures into a ROS 2
  graph through Eclipse Cyclone DDS. ROS need not be installed.
depends:
  - saddle (= ${SADDLE_VERSION})
  - libc6 (>= ${GLIBC})
  - ${CYCLONE}
contents:
  - {src: root/bin, dst: /usr/bin, type: tree}
  - {src: root/share, dst: /usr/share, type: tree}
deb:
  compression: gzip
