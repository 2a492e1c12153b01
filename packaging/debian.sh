# shellcheck shell=bash
# Fetches Debian packages of any release and architecture into a cache, through a private apt
# state. It needs no root and leaves the host's packages alone.

cache=${SADDLE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/saddle}
keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}

declare -A codename=([12]=bookworm [13]=trixie)
declare -A triplet=([amd64]=x86_64-linux-gnu [arm64]=aarch64-linux-gnu)

fail() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# Prints $DEBIAN_MIRROR, or the mirror that a Debian host uses.
mirror() {
	if [[ -n ${DEBIAN_MIRROR:-} ]]; then
		echo "$DEBIAN_MIRROR"
	elif command -v apt-get >/dev/null; then
		# shellcheck disable=SC2016 # apt's own variables
		apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
			awk '$1 ~ /^(bookworm|trixie|forky|stable|oldstable|testing|sid)$/ && $2 ~ /debian(\.list)?\/?$/ && !/raspberrypi/ && !seen++ { print $2 }'
	fi
}

can_fetch() { command -v apt-get >/dev/null && [[ -r $keyring && -n $(mirror) ]]; }

# private_apt RELEASE ARCH ARGUMENT...: apt-get as on an empty system.
private_apt() {
	local state=$cache/apt-$1-$2
	local options=(
		-qq -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o APT::Install-Recommends=false
		-o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none -o Acquire::Retries=3
		-o "Dir::State=$state" -o "Dir::State::status=/dev/null" -o "Dir::Cache=$state" -o Debug::NoLocking=true
		-o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=- -o Dir::Etc::preferencesparts="$state/none"
		-c "$state/apt.conf"
	)
	# A mirror drops old packages, so lists older than a day are fetched again.
	if [[ -z $(find "$state/updated" -mtime 0 2>/dev/null) ]]; then
		mkdir -p "$state"/{lists/partial,archives/partial,none}
		echo "deb [signed-by=$keyring] $(mirror) ${codename[$1]} main" >"$state/sources.list"
		# The host's hooks would act on the host.
		printf '#clear APT::Update;\n#clear DPkg;\n#clear Acquire::IndexTargets::deb::DEP-11;\n' >"$state/apt.conf"
		apt-get "${options[@]}" --error-on=any update
		touch "$state/updated"
	fi
	apt-get "${options[@]}" "${@:3}"
}

# unpack FOLDER DEB...: lays packages out as a root that works from where it is.
unpack() {
	local root=$1 deb link folder
	mkdir -p "$root"/usr/{bin,sbin,lib,lib64}
	for folder in bin sbin lib lib64; do ln -sfn "usr/$folder" "$root/$folder"; done
	for deb in "${@:2}"; do
		dpkg-deb --fsys-tarfile "$deb" | tar -x -C "$root" --keep-directory-symlink --no-same-owner
	done
	find "$root/usr/lib" "$root/usr/lib64" -type l -lname '/*' | while read -r link; do
		ln -sfnr "$root$(readlink "$link")" "$link"
	done
}

# fetch_dependencies FOLDER RELEASE ARCH DEB...: unpacks these files and all that apt would install with them.
fetch_dependencies() {
	local root=$1 archives=$cache/apt-$2-$3/archives lib=$1/usr/lib/${triplet[$3]} name
	private_apt "$2" "$3" install --download-only --yes "${@:4}"
	unpack "$root" "$archives"/*.deb "${@:4}"
	# These are the links that update-alternatives would make.
	for name in blas lapack; do ln -sf "$name/lib$name.so.3" "$lib"; done
}

# fetch FOLDER RELEASE ARCH PACKAGE...: unpacks just these packages, unless they are there already.
fetch() {
	local root=$1 debs
	[[ $(cat "$root/wanted" 2>/dev/null) != "${*:2}" ]] || return 0
	echo "fetching ${root##*/}"
	debs=$root/debs
	rm -rf "$root"
	mkdir -p "$debs"
	(cd "$debs" && private_apt "$2" "$3" download "${@:4}")
	unpack "$root" "$debs"/*.deb
	basename -a "$debs"/*.deb >"$root/packages"
	rm -r "$debs"
	echo "${*:2}" >"$root/wanted"
}

# fetch_compiler ARCH sets $compiler. It is Debian 12's GCC whatever the host and the board: that
# runs on every later system, and one compiler gives one result.
fetch_compiler() {
	local gnu=${triplet[$1]} host suffix tool
	host=$(dpkg --print-architecture)
	[[ $1 == "$host" ]] || suffix=-${gnu/_/-}
	compiler=$cache/compiler-$1
	fetch "$compiler" 12 "$host" {cpp,gcc,g++}-12"${suffix:-}" "binutils-${gnu/_/-}" \
		libbinutils libctf0 libgmp10 libisl23 libjansson4 libmpc3 libmpfr6
	mkdir -p "$compiler/tools"
	for tool in as ld; do ln -sf "../usr/bin/$gnu-$tool" "$compiler/tools/$tool"; done
	for tool in gcc g++; do
		printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" -B"%s" "$@"\n' \
			"$compiler/usr/lib/${triplet[$host]}" "$compiler/usr/bin/$gnu-$tool-12" "$compiler/tools" >"$compiler/tools/$tool"
		chmod +x "$compiler/tools/$tool"
	done
}
