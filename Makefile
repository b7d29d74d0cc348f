# A thin front for CMake. Each target first installs the packages that it lacks.
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
CMAKE = cmake -G Ninja --log-level=WARNING -S .

.PHONY: all install deb wheel demo docs aarch64 quick test surface lint fuzz bench clean

all:
	@tools/install-packages.sh build
	@$(CMAKE) -B build
	@cmake --build build -j $(JOBS) --target installable

install: all
	cmake --install build --prefix $(PREFIX)

deb: all
	@tools/install-packages.sh deb
	cpack --config build/CPackConfig.cmake -B build

wheel: all
	@tools/install-packages.sh wheel
	@rm -f build/bitlane-*.whl
	BITLANE_LIBRARY=build/libbitlane.so python3 -B python/wheel_backend.py build

demo: all
	@tools/demo.sh

docs: all
	python3 -B tools/part_pages.py build/bitlane

build/check/build.ninja:
	@tools/install-packages.sh build test
	@$(CMAKE) -B build/check -DCMAKE_BUILD_TYPE=Debug -DBITLANE_TESTS=ON -DBITLANE_BENCH=ON \
		-DBITLANE_WERROR=ON -DBITLANE_SANITIZE=address,undefined

build/threads/build.ninja:
	@$(CMAKE) -B build/threads -DCMAKE_BUILD_TYPE=Debug -DBITLANE_SANITIZE=thread

# It is fetched again when the list of libraries may have changed.
build/arm64-root: tools/install-packages.sh
	@tools/arm64-root.sh $@

# Optimised as a user's build is, since both the tests and bench/bench_arm.py run it.
aarch64: build/arm64-root
	@tools/install-packages.sh cross
	@$(CMAKE) -B build/aarch64 --no-warn-unused-cli -DCMAKE_BUILD_TYPE=Release \
		-DCMAKE_TOOLCHAIN_FILE=cmake/aarch64.cmake \
		-DCMAKE_SYSROOT="$(CURDIR)/build/arm64-root" -DBITLANE_TESTS=ON -DBITLANE_WERROR=ON
	@cmake --build build/aarch64 -j $(JOBS) --target bitlane kernel_tests

# Between commits: no sanitizers, simulators or browsers. ONLY is a pattern of tests' names.
QUICK = _c$$|^(api|board|chips|engine|instruments|rules)_|^docs_pages
quick:
	@tools/install-packages.sh build test
	@$(CMAKE) -B build -DBITLANE_TESTS=ON
	@cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure -R '$(or $(ONLY),$(QUICK))'

test: all build/check/build.ninja build/threads/build.ninja
	@tools/install-packages.sh test
	@cmake --build build/check -j $(JOBS)
	@cmake --build build/threads -j $(JOBS) --target bitlane
ifneq ($(shell test "$$(uname -m)" = x86_64 && command -v apt-get),)
	@$(MAKE) -s aarch64
endif
	ctest --test-dir build/check -j $(JOBS) --output-on-failure

surface: all
	PYTHONPATH=tests/support python3 -B tests/release/surface.py

lint: build/check/build.ninja
	@tools/install-packages.sh lint
	@cmake --build build/check --target build.ninja
	tools/lint.sh $(FILES)

fuzz: all
	@tools/install-packages.sh fuzz
	@$(CMAKE) -B build/fuzz -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug \
		-DCMAKE_C_FLAGS=-Wno-unknown-warning-option \
		-DBITLANE_SANITIZE=address,undefined,fuzzer-no-link
	@cmake --build build/fuzz -j $(JOBS) --target fuzz
	tools/fuzz.sh $(ONLY)

bench:
	@tools/install-packages.sh build bench
	@$(CMAKE) -B build -DBITLANE_BENCH=ON
	@cmake --build build -j $(JOBS)
	bench/run.sh $(ONLY)

clean:
	rm -rf build
