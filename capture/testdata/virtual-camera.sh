#!/usr/bin/env bash
# Runs the tests of V4L2 against the kernel's virtual camera, vivid, in a small virtual machine.
# It needs an amd64 Debian with Go, qemu-system-x86 and cpio, and downloads Debian 12's kernel once.
set -euo pipefail
tree=$(realpath "$(dirname "$0")/../..")
# shellcheck source=packaging/debian.sh
source "$tree/packaging/debian.sh"
work=$(mktemp -d) machine=$cache/virtual-camera
trap 'rm -rf "$work"' EXIT

# In the order in which they depend on each other.
modules=(mc videodev videobuf2-{common,v4l2,memops,vmalloc,dma-contig} rc-core cec v4l2-{dv-timings,tpg} vivid)
if [[ ! -e $machine/ready ]]; then
	mkdir -p "$machine" && cd "$work"
	kernel=$(private_apt 12 amd64 install --simulate linux-image-amd64 | grep -om1 'linux-image-[0-9][^ ]*')
	private_apt 12 amd64 download "$kernel" busybox-static
	wanted=("${modules[@]/#/*/}")
	dpkg-deb --fsys-tarfile "$kernel"*.deb | tar -x -C "$machine" --transform 's|.*/||' --wildcards './boot/vmlinuz*' "${wanted[@]/%/.ko}"
	dpkg-deb --fsys-tarfile busybox*.deb | tar -x -C "$machine" --transform 's|.*/||' --wildcards '*/bin/busybox'
	touch "$machine/ready"
fi

mkdir -p "$work"/root/{dev,tmp} && cd "$work/root"
cp "$machine"/{*.ko,busybox} .
CGO_ENABLED=0 go test -C "$tree" -c -o "$PWD/capture.test" ./capture
cat >init <<END
#!/busybox sh
/busybox mount -t devtmpfs none /dev
for module in ${modules[*]::${#modules[@]}-1}; do /busybox insmod \$module.ko; done
/busybox insmod vivid.ko n_devs=2 node_types=1,1 num_inputs=1,1 input_types=0,0 multiplanar=1,2
SADDLE_VIVID="/dev/video0 /dev/video1" /capture.test -test.v -test.run Vivid
/busybox poweroff -f
END
chmod +x init
find . | cpio --quiet -o -H newc >../initramfs
timeout 900 qemu-system-x86_64 -accel tcg -m 512 -display none -nic none -no-reboot -serial stdio \
	-kernel "$machine"/vmlinuz* -initrd ../initramfs -append 'console=ttyS0 quiet panic=-1' </dev/null | tee ../log
grep -q '^PASS' ../log
