#!/usr/bin/env bash
# Builds Saddle's tarballs and .deb packages for other machines. See docs/deployment.md.
set -euo pipefail

usage() {
	cat <<'EOF'
Usage: ./cross-build.sh [--debian 12|13]... [--no-worker] [--out FOLDER] [arm64|armv7|amd64]...

Builds saddle, which is static and needs only Go, and the workers saddle-opencv and saddle-dds, which
are built for one Debian release from a compiler and libraries that are downloaded into a cache.

  --debian N    the boards' Debian release; by default both 12 and 13
  --no-worker   build saddle alone
  --out FOLDER  where the packages go; by default dist

With no architecture, all three are built. For armv7 the workers must be built on the board.
EOF
}

wrong() {
	echo "cross-build.sh: $1" >&2
	usage >&2
	exit 2
}

if [[ $(uname) != Linux ]]; then
	echo "cross-build.sh: packages are made on Linux. Here, build the program alone: CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go build ./cmd/saddle" >&2
	exit 1
fi
shopt -s inherit_errexit
source_tree=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=packaging/debian.sh
source "$source_tree/packaging/debian.sh"

targets=() releases=() out=$source_tree/dist workers=yes
while (($#)); do
	case $1 in
	arm64 | armv7 | amd64) targets+=("$1") ;;
	--debian) [[ ${2:-} == 1[23] ]] || wrong "--debian takes 12 or 13"; releases+=("$2"); shift ;;
	--out) [[ -n ${2:-} ]] || wrong "--out takes a folder"; out=$(realpath -m "$2"); shift ;;
	--no-worker) workers= ;;
	-h | --help) usage; exit ;;
	*) wrong "unknown argument $1" ;;
	esac
	shift
done
((${#targets[@]})) || targets=(arm64 armv7 amd64)
command -v go >/dev/null || fail "Go is not installed"
if [[ $workers ]] && ! can_fetch; then
	why="the worker needs apt, Debian's keyring (package debian-archive-keyring) and, off Debian, a mirror's address in DEBIAN_MIRROR"
	((${#releases[@]} == 0)) || fail "$why"
	echo "cross-build.sh: building saddle alone: $why" >&2
	workers=
fi
((${#releases[@]})) || releases=(12 13)
[[ $workers ]] || releases=()

declare -A debian_arch=([arm64]=arm64 [armv7]=armhf [amd64]=amd64) go_arch=([arm64]=arm64 [armv7]=arm [amd64]=amd64)
declare -A opencv_abi=([12]=406 [13]=410) cyclone=([12]=libddsc0debian [13]=libddsc0t64) glibc=([12]=2.36 [13]=2.41)
opencv_linked=(videoio calib3d imgcodecs imgproc core)
opencv_included=("${opencv_linked[@]}" dnn features2d flann highgui ml objdetect photo stitching video)
nfpm_version=v2.48.0

cd "$source_tree"
umask 022
export LC_ALL=C TZ=UTC GOFLAGS=-buildvcs=false GOWORK=off GOAMD64=v1 GOARM64=v8.0 GOARM=7
unset GOOS GOARCH GOEXPERIMENT CGO_CFLAGS CGO_CXXFLAGS
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$out" "$cache"

# Everything that could differ between two builds comes from the commit.
if commit=$(git rev-parse HEAD 2>/dev/null) && [[ -e .git ]]; then
	export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
	tag=$(git describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null || echo v0.0.0)
	version=${tag#v}
	version=${version//-/\~}
	git describe --tags --exact-match --match "$tag" &>/dev/null ||
		version+=+git$(date -d "@$SOURCE_DATE_EPOCH" +%Y%m%d%H%M%S).${commit:0:7}
	if [[ $(git status --porcelain --untracked-files=no) ]]; then version+=.modified commit+=" (modified)"; fi
else
	export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-946684800}
	version=0.0.0 commit=unknown
fi

stamp=github.com/saddle-vision/saddle/internal/system/machine.packaged
# Go's own test for -no-pie fails with a sysroot, which would leave the worker with text relocations.
build() { go build -trimpath -ldflags "-s -w -buildid= -extldflags=-no-pie -X ${stamp}Version=$version -X '${stamp}Commit=$commit'" "$@"; }

# package NAME TARGET VERSION: makes a tarball and a .deb of $stage/root.
package() {
	local name=$1 target=$2 full=$3
	local tarball=${name}_${full}_$target.tar.gz deb=${name}_${full}_${debian_arch[$target]}.deb
	install -Dm644 LICENSE "$stage/root/share/doc/$name/copyright"
	chmod -R u=rwX,go=rX "$stage/root"
	find "$stage/root" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
	(cd "$stage/root" && tar -c --format=gnu --sort=name --owner=0 --group=0 --numeric-owner -- *) | gzip -n >"$out/$tarball"
	(cd "$stage" && ARCH=${debian_arch[$target]} VERSION=$full SADDLE_VERSION=$version \
		"$nfpm" package --packager deb --config "packaging/deb/$name.yaml" --target "$out/$deb" >/dev/null)
	printf '%s\n' "$out/$tarball" "$out/$deb"
	rm -r "$stage/root"
}

build_saddle() {
	local target=$1 root=$stage/root
	CGO_ENABLED=0 GOOS=linux GOARCH=${go_arch[$target]} build -o "$root/bin/saddle" ./cmd/saddle
	install -Dt "$root/share/man/man1" -m644 "$stage/saddle.1.gz"
	install -Dt "$root/lib/systemd/system" -m644 systemd/*.service
	install -Dt "$root/lib/udev/rules.d" -m644 systemd/*.rules
	install -Dt "$root/share/saddle" -m644 config/saddle.yaml
	install -Dt "$root/share/saddle" packaging/add-user.sh
	install -Dt "$root/share/saddle/examples" -m644 packaging/examples/*
	packaging/docs.sh "$root/share/doc/saddle"
	install -Dm644 packaging/completions/saddle.bash "$root/share/bash-completion/completions/saddle"
	install -Dm644 packaging/completions/saddle.zsh "$root/share/zsh/vendor-completions/_saddle"
	install -Dm644 packaging/completions/saddle.fish "$root/share/fish/vendor_completions.d/saddle.fish"
	package saddle "$target" "$version"
}

# build_worker NAME TARGET RELEASE TAGS LIBRARIES PACKAGE...: the packages are only those that the
# worker itself includes and links. The board resolves what they need in turn, 250 libraries for OpenCV.
build_worker() {
	local name=$1 target=$2 release=$3 tags=$4 libraries=$5 arch=${debian_arch[$2]}
	local gnu=${triplet[$arch]} sysroot=$cache/sysroot-$name-$release-$arch
	fetch_compiler "$arch"
	fetch "$sysroot" "$release" "$arch" libc6 libc6-dev linux-libc-dev libgcc-s1 libgcc-12-dev "${@:6}"
	local gcc_lib=$sysroot/usr/lib/gcc/$gnu/12 lib=$sysroot/usr/lib/$gnu include=$sysroot/usr/include
	CGO_ENABLED=1 GOOS=linux GOARCH=${go_arch[$target]} CC=$compiler/tools/gcc CXX=$compiler/tools/g++ \
		CGO_CPPFLAGS="--sysroot=$sysroot -ffile-prefix-map=$sysroot= -nostdinc -isystem $gcc_lib/include -idirafter $include/$gnu -idirafter $include -I$include/opencv4 -I$include/$gnu/opencv4" \
		CGO_CFLAGS=-O2 CGO_CXXFLAGS="-O1 -std=c++11 -DNDEBUG -Wno-psabi -I$include/c++/12 -I$include/$gnu/c++/12" \
		CGO_LDFLAGS="--sysroot=$sysroot -B$gcc_lib -B$lib -L$gcc_lib -L$lib -Wl,--allow-shlib-undefined,--as-needed,-z,relro $libraries" \
		build -tags "$tags" -o "$stage/root/bin/$name" "./cmd/$name"
	install -Dm644 "$sysroot/packages" "$stage/root/share/doc/$name/built-against"
	ABI=${opencv_abi[$release]} CYCLONE=${cyclone[$release]} GLIBC=${glibc[$release]} DEBIAN=$release package "$name" "$target" "$version+deb$release"
}

build_workers() {
	local target=$1 release=$2 libraries=("${opencv_linked[@]/#/libopencv-}") headers=("${opencv_included[@]/#/libopencv-}")
	build_worker saddle-dds "$target" "$release" dds '' cyclonedds-dev "${cyclone[$release]}"
	build_worker saddle-opencv "$target" "$release" customenv,gocv_specific_modules,gocv_videoio,gocv_calib3d "${opencv_linked[*]/#/-lopencv_}" \
		libstdc++6 libstdc++-12-dev "${libraries[@]/%/${opencv_abi[$release]}}" "${headers[@]/%/-dev}"
}

nfpm=$cache/nfpm-$nfpm_version/nfpm
[[ -x $nfpm ]] || CGO_ENABLED=0 GOBIN=${nfpm%/*} go install "github.com/goreleaser/nfpm/v2/cmd/nfpm@$nfpm_version"
cp -r packaging "$stage"
CGO_ENABLED=0 build -o "$stage/saddle" ./cmd/saddle
"$stage/saddle" manual | gzip -9n >"$stage/saddle.1.gz"

for target in "${targets[@]}"; do
	build_saddle "$target"
	if [[ $target == armv7 ]]; then
		echo "armv7 gets no workers: for a camera, run \"make worker\" on the board" >&2
		continue
	fi
	for release in "${releases[@]}"; do build_workers "$target" "$release"; done
done
(cd "$out" && sha256sum -- saddle*.deb saddle*.tar.gz >SHA256SUMS)
