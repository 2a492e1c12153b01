#!/usr/bin/env bash
# Builds the packages of the last commit and uses them as a user would. The amd64 packages are
# installed on this machine and removed again, so run it as root on an amd64 Debian without Saddle.
#
# Usage: packages.sh [12|13]...   the Debian releases of the arm64 packages; by default both
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=packaging/check/common.sh
source "$here/common.sh"
# shellcheck source=packaging/debian.sh
source "$here/../debian.sh"

releases=("$@")
(($#)) || releases=(12 13)
host=$(cut -d. -f1 /etc/debian_version)
[[ $EUID == 0 && $(dpkg --print-architecture) == amd64 ]] || fail "this needs root on amd64"
if getent passwd saddle >/dev/null || [[ -e /etc/saddle || -e /var/lib/saddle || -e /usr/bin/saddle ]]; then
	fail "this machine has Saddle or its user or data, which the check would remove"
fi

work=$(mktemp -d) daemon=''
clean_up() {
	[[ -z $daemon ]] || kill "$daemon"
	dpkg --purge saddle-dds saddle-opencv saddle &>/dev/null
	! getent passwd saddle >/dev/null || userdel saddle
	rm -rf "$work" /var/lib/saddle
}
trap 'set +e; trap - ERR; clean_up' EXIT
unset SADDLE_OPENCV SADDLE_DDS
chmod 755 "$work"
cd "$work"
as_service=(setpriv --reuid saddle --regid saddle --init-groups)

# serves PORT COMMAND...: the daemon makes maps, and ends cleanly.
serves() {
	"${@:2}" &
	daemon=$!
	soon has '"frames": ?[1-9]' get "$1" status
	soon get "$1" latest/preview.png >preview.png # on a busy machine, a map may be stale
	kill "$daemon"
	wait "$daemon"
	daemon=''
}

# reads_video KERNELS SADDLE...: the daemon turns every frame of a video into the right depth.
reads_video() {
	rm -rf maps
	"${@:2}" run --config video.yaml 2>&1 | tee run.log
	grep -qw "$1" run.log
	/usr/bin/python3 "$here/walls.py" check maps
}
/usr/bin/python3 "$here/walls.py" make walls.mp4
cat >video.yaml <<'END'
capture: {source: walls.mp4, split: side-by-side}
stereo: {disparities: 32, focal: 400, baseline: 0.1}
http: {listen: ""}
save: {folder: maps}
END

step "a fresh clone builds the packages"
git clone --quiet "file://$(git -C "$here" rev-parse --show-toplevel)" clone
commit=$(git -C clone rev-parse HEAD)
clone/cross-build.sh --out dist --debian "$host" amd64
for release in "${releases[@]}"; do clone/cross-build.sh --out dist --debian "$release" arm64; done
clone/cross-build.sh --out dist --no-worker armv7
(cd dist && sha256sum --quiet --check SHA256SUMS)

step "another clone, under another umask and time zone, builds the same bytes"
(
	umask 077
	git clone --quiet clone "other clone"
	TZ=Asia/Tokyo "other clone/cross-build.sh" --out again --debian "${releases[0]}" arm64 >/dev/null
)
(cd dist && sha256sum --check ../again/SHA256SUMS)

step "a fresh clone builds saddle, which runs the demo and the daemon"
make --silent -C clone build
has "$commit" clone/bin/saddle version
clone/bin/saddle demo --frames 3
echo 'http: {listen: "127.0.0.1:18642"}' >demo.yaml
serves 18642 clone/bin/saddle run --config demo.yaml

step "a separate module uses stereo and solver without cgo"
mkdir module
(
	cd module
	sed 1,2d "$here/library.go" >main.go
	go mod init example.org/user
	go mod edit -require github.com/saddle-vision/saddle@v0.0.0 -replace github.com/saddle-vision/saddle=../clone
	CGO_ENABLED=0 go run -mod=mod .
)

step "the amd64 packages, installed, run the demo and the daemon"
rm -r clone "other clone" saddle-demo.png
dpkg --install dist/saddle_*_amd64.deb dist/saddle-{opencv,dds}_*_amd64.deb
has "$commit" saddle version
saddle doctor
has '^ok +dds' saddle doctor
saddle demo --frames 3
test -s saddle-demo.png
for config in /etc/saddle/saddle.yaml /usr/share/saddle/examples/*; do saddle config check "$config"; done
if [[ -d /run/systemd/system ]]; then
	soon has '"frames": ?[1-9]' get 8642 status
else
	sed 's/:8642/:18642/' /etc/saddle/saddle.yaml >default.yaml
	serves 18642 "${as_service[@]}" saddle run --config default.yaml
fi
reads_video "$(saddle version | awk '$1 == "kernels" { print $2 }')" saddle

step "the units, the man page and the completions work"
systemd-analyze verify --recursive-errors=no --man=false /usr/lib/systemd/system/saddle{,@}.service
systemd-analyze security --offline=true --threshold=20 /usr/lib/systemd/system/saddle.service | tail -1
# From the package, because slim systems tell dpkg to leave man pages out.
dpkg-deb --extract dist/saddle_*_amd64.deb amd64
has 'saddle run' groff -man -Tutf8 -P-cbou <(zcat amd64/usr/share/man/man1/saddle.1.gz)
# shellcheck disable=SC2016 # for the inner shells
{
	has '^doctor$' bash -c '. /usr/share/bash-completion/completions/saddle; COMP_WORDS=(saddle doc) COMP_CWORD=1; _saddle saddle; echo "$COMPREPLY"'
	has '^doctor:' zsh -fc '_describe() { print -l ${(P)2} }; words=(saddle doc) CURRENT=2; autoload _saddle; _saddle'
}
has '^accurate' fish -c 'complete --do-complete "saddle stereo --preset acc"'

step "the package holds every file that its manual links to"
SADDLE_DOCS=$work/amd64/usr/share/doc/saddle go -C "$here/.." test -count=1 -run PackagedManual .

step "an upgrade keeps the config and the data"
echo '# mine' >>/etc/saddle/saddle.yaml
cp /etc/saddle/saddle.yaml mine.yaml
install -D mine.yaml /var/lib/saddle/recording
next_release dist/saddle_*_amd64.deb next.deb
dpkg --remove saddle-dds saddle-opencv
dpkg --force-confdef --install next.deb # the default answer to dpkg's question
cmp mine.yaml /etc/saddle/saddle.yaml
dpkg --purge saddle
cmp mine.yaml /var/lib/saddle/recording

for release in "${releases[@]}"; do
	step "the arm64 packages for Debian $release, on a Cortex-A53, turn a video into depth"
	root=$work/arm64-$release
	fetch_dependencies "$root" "$release" arm64 "$work"/dist/saddle_*_arm64.deb "$work"/dist/saddle-{opencv,dds}_*+deb"$release"_arm64.deb
	qemu=(qemu-aarch64 -cpu cortex-a53 -L "$root")
	printf '#!/bin/sh\nexec %s "$@"\n' "${qemu[*]} $root/usr/bin/saddle-opencv" >worker
	chmod +x worker
	./worker version
	has 'Cyclone DDS' "${qemu[@]}" "$root/usr/bin/saddle-dds" version
	reads_video neon env SADDLE_OPENCV="$work/worker" "${qemu[@]}" "$root/usr/bin/saddle"
	rm -r "$root"
done

step "the armv7 tarball runs the demo on a Cortex-A7"
mkdir armv7
tar -C armv7 -xf dist/saddle_*_armv7.tar.gz
has neon qemu-arm -cpu cortex-a7 armv7/bin/saddle demo --size 160x120 --frames 2

echo "all checks passed"
