#!/usr/bin/env bash
# Installs the amd64 packages in a new, minimal Debian and boots it under qemu, without a network.
# There guest.sh tries the service under real systemd, with the kernel's virtual camera. Needs root.
#
# Usage: service.sh 12|13
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=packaging/check/common.sh
source "$here/common.sh"
# shellcheck source=packaging/debian.sh
source "$here/../debian.sh"

release=${1:-}
[[ $release == 1[23] && $EUID == 0 ]] || fail "run it as root, with the Debian release: 12 or 13"
for tool in mmdebstrap qemu-system-x86_64 mke2fs; do
	command -v $tool >/dev/null || fail "it needs: apt install mmdebstrap qemu-system-x86 e2fsprogs"
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir check
"$here/../../cross-build.sh" --out check --debian "$release" amd64

# The system is kept for as long as the packages ask for the same things.
needs=$(for deb in check/*.deb; do dpkg-deb --field "$deb" Depends; done | sed -E 's/ \([^)]*\)| //g; s/^saddle,//' | paste -sd,)
needs+=,gstreamer1.0-plugins-base,systemd,udev,dbus,kmod,curl,tiny-initramfs,linux-image-amd64
system=$cache/system-$release
if [[ $(cat "$system.wanted" 2>/dev/null) != "$needs" ]]; then
	step "making a Debian $release system with just what the packages depend on"
	rm -rf "$system" "$system.wanted"
	# shellcheck disable=SC2016 # for the hook
	mmdebstrap --quiet --variant=apt --keyring="$keyring" --include="$needs" \
		--customize-hook='chroot "$1" mktirfs -o /boot/initrd -m no --include-modules=virtio_pci,virtio_blk,crc32c_generic,ext4 "$(ls "$1/lib/modules")"' \
		"${codename[$release]}" "$system" "deb $(mirror) ${codename[$release]} main"
	echo "$needs" >"$system.wanted"
fi

step "booting it"
cp "$here"/{common,guest}.sh check
next_release check/saddle_*.deb next.deb
mv next.deb check
cp -al "$system" root 2>/dev/null || cp -aT "$system" root
mv check root
mke2fs -q -t ext4 -d root disk 3G
# The guest's clock counts its instructions, so a busy host does not set off its watchdog.
timeout 2h qemu-system-x86_64 -nodefaults -nic none -display none -no-reboot -cpu Nehalem -m 1G -icount shift=0,sleep=off \
	-drive file=disk,format=raw,if=virtio,cache=unsafe -serial stdio -serial file:mavlink \
	-kernel root/boot/vmlinuz-* -initrd root/boot/initrd </dev/null \
	-append 'root=/dev/vda rw init=/lib/systemd/systemd console=ttyS0 quiet panic=-1 mitigations=off systemd.firstboot=no systemd.run=/check/guest.sh systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force systemd.wants=basic.target' |
	tee console
grep -q '^guest passed' console
test -s mavlink
echo "all checks passed"
