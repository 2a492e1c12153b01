# "make" builds bin/saddle with nothing but Go. "make test" installs what else it needs, on Debian.

WORKER_TAGS := gocv_specific_modules,gocv_videoio,gocv_calib3d
LINTER_VERSION := v2.15.0
LINTER ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/saddle/golangci-lint-$(LINTER_VERSION)/golangci-lint
NODE := internal/testkit/peertest
NODE_BIN := $(NODE)/node_modules/.bin

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c

sources = $(shell find . \( -name node_modules -o -name .git -o -name dist -o -name bin \) -prune -o -type f -name '$(1)' -print | sort)
packages_with = $(sort $(dir $(shell grep -lE '$(1)' $(call sources,$(2)))))

CHECKS := check-generated test-native lint-go lint-other check-platforms test-neon test-race

.PHONY: build demo worker dds dds-subscribers test tools debian-packages lint $(CHECKS) checksums weights peers pictures screenshots chart boards threads limits papers packages check-packages check-service clean

build:
	CGO_ENABLED=0 go build -buildvcs=auto -o bin/ ./cmd/saddle

demo: build
	bin/saddle demo

worker:
	@pkg-config --exists opencv4 || { echo 'The worker needs OpenCV: apt install libopencv-dev pkg-config g++' >&2; exit 1; }
	CGO_ENABLED=1 go build -tags $(WORKER_TAGS) -o bin/ ./cmd/saddle-opencv

dds:
	@pkg-config --exists CycloneDDS || { echo 'The DDS worker needs Cyclone DDS 0.10: apt install cyclonedds-dev pkg-config gcc' >&2; exit 1; }
	CGO_ENABLED=1 go build -tags dds -o bin/ ./cmd/saddle-dds

# The independent subscribers that the tests of DDS run.
dds-subscribers:
	$(MAKE) -C $(NODE)/dds

test:
	$(MAKE) -j3 tools
	@failed=; for check in $(CHECKS); do \
		SECONDS=0; $(MAKE) --no-print-directory $$check || failed+=" $$check"; echo "== $$check took $$SECONDS s"; \
	done; [ -z "$$failed" ] || { echo "FAILED:$$failed" >&2; exit 1; }

tools: debian-packages $(LINTER) $(NODE)/node_modules

debian-packages:
	.ci/install

$(LINTER):
	CGO_ENABLED=0 GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

$(NODE)/node_modules: $(NODE)/package-lock.json | debian-packages
	cd $(NODE) && npm ci --no-audit --no-fund
	touch $@

lint: lint-go lint-other

lint-go: $(LINTER)
	@echo gofmt; unformatted=$$(gofmt -l $(call sources,*.go)); [ -z "$$unformatted" ] || { echo "run gofmt on" $$unformatted >&2; exit 1; }
	go mod tidy -diff
	$(LINTER) run --allow-parallel-runners

lint-other: $(NODE)/node_modules
	shellcheck -x .ci/run .ci/install $(call sources,*.sh) $(call sources,*.bash)
	zsh -n packaging/completions/saddle.zsh
	fish --no-execute packaging/completions/saddle.fish
	cd $(NODE) && npm run --silent lint
	$(NODE_BIN)/biome lint --error-on-warnings internal/output/web/page
	$(NODE_BIN)/tsc --allowJs --checkJs --noEmit --strict --target es2022 internal/output/web/page/*.js
	/usr/bin/python3 -m flake8 --max-line-length 120 $(call sources,*.py)
	/usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir /dev/null $(call sources,*.py)
	cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability \
		--suppress=unusedStructMember:cmd/saddle-opencv/ffmpeg.c --suppress=unusedStructMember:cmd/saddle-opencv/gstreamer.c cmd/saddle-opencv
	cppcheck --quiet --error-exitcode=1 --enable=warning,performance,portability cmd/saddle-dds $(NODE)/dds
	gcc -fsyntax-only -Wall -Wextra -Werror $(call sources,*.c)
	g++ -fsyntax-only -Wall -Wextra -Werror -isystem /usr/include/opencv4 $(wildcard cmd/saddle-opencv/*.cpp)

source_sums = find . \( -name '*.go' -o -name '*.s' \) -not -path '*/node_modules/*' -exec sha256sum {} + | sort -k2

check-generated:
	@echo go generate ./...; before=$$($(source_sums)); go generate ./...; \
		diff <(echo "$$before") <($(source_sums)) || { echo 'generated files were out of date; commit them as they are now' >&2; exit 1; }

# Vet also compiles the tests, and checks the assembly against its declarations.
check-platforms:
	go build ./...
	go vet -tags $(WORKER_TAGS),dds ./...
	export CGO_ENABLED=0 GOOS=linux GOARCH=arm64; go build ./...; go vet ./...
	export CGO_ENABLED=0 GOOS=linux GOARCH=arm GOARM=7; go build ./...; go vet ./...

test-native test-race: export SADDLE_OPENCV := $(CURDIR)/bin/saddle-opencv

test-native: worker
	@[ -d "$${SADDLE_SHARED:-../shared}/data" ] || echo 'No public test data: the tests that need it are skipped. SADDLE_SHARED names its folder.'
	go test -count=1 -timeout 20m ./...

# The commands only wire up these packages. Those that compute are slow under the detector, so they
# run just their tests of threads.
COMPUTING := ./flow/ ./segment/ ./solver/ ./stereo/
test-race: worker
	go test -count=1 -race -short $(filter-out ./cmd/% $(COMPUTING),$(call packages_with,"sync(/atomic)?"|/internal/kernel/team"|go func,*.go))
	go test -count=1 -race -short -run 'Thread|Cancel' $(COMPUTING)

# The last run is on an ARMv7 without NEON, which must fall back to portable Go.
EMULATED_TEST := CGO_ENABLED=0 GOARM=7 go test -count=1 -run 'Kernel|Level'
WITH_KERNELS = $(filter-out ./simd/,$(call packages_with,^func Test\w*(Kernel|Level),*_test.go))
test-neon:
	GOARCH=arm64 $(EMULATED_TEST) -exec 'qemu-aarch64 -cpu cortex-a53' ./simd -best neon
	GOARCH=arm64 $(EMULATED_TEST) -exec 'qemu-aarch64 -cpu cortex-a53' $(WITH_KERNELS)
	GOARCH=arm $(EMULATED_TEST) -exec 'qemu-arm -cpu cortex-a7' ./simd -best neon
	GOARCH=arm $(EMULATED_TEST) -exec 'qemu-arm -cpu cortex-a7' $(WITH_KERNELS)
	GOARCH=arm $(EMULATED_TEST) -exec 'qemu-arm -cpu cortex-a7,neon=off' ./simd -best portable

# After an intended change of a map. TASK takes stereo, flow or segment.
checksums:
	go test -count=1 ./internal/eval/golden -run TestChecksums/$(TASK) -update

# The stereo presets' networks, in about 15 minutes. docs/stereo.md says what they are fitted on.
weights:
	go run ./stereo/internal/fit -o stereo/internal/models "$${SADDLE_SHARED:-../shared}"/{field,data}

# Saddle beside OpenCV, as Markdown. PEERS takes flags, such as "--task stereo --scenes --simd avx2".
peers: debian-packages build
	@benchmarks/peers.py bin/saddle "$${SADDLE_SHARED:-../shared}/data" $(PEERS)

# The README's picture of each task.
pictures: build
	for task in stereo flow segment; do bin/saddle demo --task $$task --size 400x300 -o docs/pictures/$$task.jpg; done

# The pictures of docs/first-run.md. Those of a phone stay in bin/screenshots, to be looked at.
screenshots:
	mkdir -p bin/screenshots
	SADDLE_SCREENSHOTS=$$PWD/bin/screenshots go test -count=1 ./cmd/saddle -run '^TestPage'
	cp bin/screenshots/page-*.webp docs/pictures/

# The README's chart and table. docs/scenes.md says where the scenes come from. PEERS takes saddle's flags.
SCENES := $${SADDLE_SHARED:-../shared}
chart: build
	.ci/install python3-matplotlib
	@benchmarks/chart.py bin/saddle docs/pictures/error-and-time.svg $(PEERS) --stereo "$(SCENES)"/field/stereo/{eth3d,kitti}* \
		--flow "$(SCENES)"/field/flow/*/ --segment "$(SCENES)"/data/segment/*/

papers:
	go run ./internal/eval/papers/rerun

# Estimated times on ARM boards. BOARDS takes flags, such as "--task stereo --preset fast".
boards:
	.ci/install valgrind
	CGO_ENABLED=0 GOARCH=arm64 go build -o bin/saddle-arm64 ./cmd/saddle
	CGO_ENABLED=0 GOARCH=arm GOARM=7 go build -o bin/saddle-armv7 ./cmd/saddle
	CGO_ENABLED=0 go build -ldflags=-w -o bin/saddle-amd64 ./cmd/saddle
	@benchmarks/boards.py bin $(BOARDS)

# Threads beside separate processes. THREADS takes flags, such as "--task flow --threads 4".
threads: build
	@benchmarks/threads.py bin/saddle $(THREADS)

# How near the hot kernels come to the limits of this machine, which must have AVX2.
limits: build
	.ci/install linux-perf
	@benchmarks/limits.py bin/saddle

packages:
	./cross-build.sh

# These two need root, and are too slow for every change; see docs/deployment.md.
check-packages: debian-packages
	packaging/check/packages.sh

check-service:
	.ci/install mmdebstrap qemu-system-x86 e2fsprogs
	packaging/check/service.sh 12
	packaging/check/service.sh 13

clean:
	rm -rf bin dist $(NODE)/node_modules
