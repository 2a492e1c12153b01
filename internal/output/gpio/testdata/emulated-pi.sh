#!/bin/bash
# Runs the GPIO lines on an emulated Raspberry Pi 3, through the kernel's real pin driver.
#
# Usage: emulated-pi.sh KERNEL.deb BUSYBOX.deb
# The two are Debian 13's arm64 packages linux-image-VERSION-arm64 and busybox-static. The host needs Go,
# qemu-system-arm and cpio.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

dpkg-deb --fsys-tarfile "${1:?give the package of the kernel}" | tar -x -C "$work" --wildcards './boot/vmlinuz*' '*/bcm2837-rpi-3-b.dtb'
dpkg-deb -x "${2:?give the package of busybox}" "$work/root"
CGO_ENABLED=0 GOARCH=arm64 go build -C "$here/../../../.." -o "$work/root/usr/bin/saddle" ./cmd/saddle
install "$here/init.sh" "$work/root/init"
(cd "$work/root" && find . | cpio --quiet -o -H newc) >"$work/initramfs"

# Raspberry Pi OS keeps outputs driven, unless config.txt has dtparam=strict_gpiod.
for persist in 1 0; do
	# The device tree gives the first serial port to Bluetooth, so the machine speaks through the kernel's log.
	exec 3< <(exec timeout 3600 qemu-system-aarch64 -M raspi3b -display none -nic none -serial stdio \
		-kernel "$work"/boot/vmlinuz* -dtb "$(find "$work" -name '*.dtb')" -initrd "$work/initramfs" \
		-append "earlycon=pl011,0x3f201000 keep_bootcon loglevel=5 printk.devkmsg=on pinctrl_bcm2835.persist_gpio_outputs=$persist" </dev/null)
	machine=$! line=
	while [[ ! $line =~ "all passed"|FAILED|"Kernel panic" ]] && read -r line <&3; do echo "$line"; done
	kill "$machine"
	[[ $line =~ "all passed" ]]
done
