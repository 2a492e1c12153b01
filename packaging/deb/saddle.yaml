# nfpm's description of the package. cross-build.sh lays out root/ and sets the variables.
name: saddle
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: video
priority: optional
maintainer: The Saddle project <saddle@localhost>
license: MIT
description: |
  depth, flow and segmentation maps from cameras, in real time
  Saddle turns camera frames into maps in a fixed time per frame, as a command
  and as a systemd service. USB cameras, streams and videos also need the
  package saddle-opencv, and joining a ROS 2 graph needs saddle-dds.
depends: [passwd, procps]
recommends: [saddle-opencv]
suggests: [saddle-dds]
contents:
  - {src: root/bin, dst: /usr/bin, type: tree}
  - {src: root/lib, dst: /usr/lib, type: tree}
  - {src: root/share, dst: /usr/share, type: tree}
  - {src: root/share/saddle/saddle.yaml, dst: /etc/saddle/saddle.yaml, type: config|noreplace}
scripts:
  postinstall: packaging/deb/postinst.sh
  preremove: packaging/deb/prerm.sh
  postremove: packaging/deb/postrm.sh
deb:
  compression: gzip
