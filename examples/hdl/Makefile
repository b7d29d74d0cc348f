# Each target builds and runs one example against an installed Bitlane, in $(OUT)/TARGET.
# `icarus` sets its modules' FATAL, so the simulator's exit status is the verdict. The others run to
# their end whatever happens, and are judged by their JSON reports.
OUT ?= build
HERE := $(CURDIR)
BITLANE := $(shell pkg-config --variable=bindir bitlane)/bitlane
LIBRARIES := $(shell pkg-config --variable=hdllibdir bitlane)
MODULES := $(shell pkg-config --variable=hdldir bitlane)
ifeq ($(LIBRARIES),)
$(error Bitlane is not installed, or PKG_CONFIG_PATH lacks PREFIX/lib/pkgconfig)
endif

ICARUS = iverilog -g2012 -L $(LIBRARIES) -m bitlane -o simulation
START = mkdir -p $(OUT)/$@; cd $(OUT)/$@; rm -f *.json *.xml
PASSED = grep -q '^  "ok": true'

.ONESHELL:
.SHELLFLAGS = -ec
.PHONY: icarus verilator ghdl bug

# Bit by bit: an AS1160 and an AS1161 as modules, joined by a wire.
icarus:
	$(START)
	$(ICARUS) $(HERE)/lvds_link.sv $(MODULES)/as1160.sv $(MODULES)/as1161.sv
	vvp -n simulation

# Word level: HD video through the RTL and a CYV15G0403TB.
verilator:
	$(START)
	$(BITLANE) hdl $(HERE)/video_out.yaml -o video_board.sv
	verilator --binary $(VERILATOR_FLAGS) --top video_out $(HERE)/video_out.sv video_board.sv \
		-LDFLAGS "-L$(LIBRARIES) -lbitlane_hdl -Wl,-rpath,$(LIBRARIES)" > build.log
	obj_dir/Vvideo_out
	$(PASSED) video_out.board.json

# Word level: the RTL returns Gigabit Ethernet through a CYV15G0404DXB.
ghdl:
	$(START)
	export LD_LIBRARY_PATH=$(LIBRARIES)
	$(BITLANE) hdl $(HERE)/ethernet_echo.yaml -o ethernet_board.vhd
	ghdl -a --std=08 ethernet_board.vhd $(HERE)/ethernet_echo.vhd
	ghdl --elab-run --std=08 ethernet_echo
	$(PASSED) ethernet_echo.board.json

# The video design with a write pulse of one clock. The picture is perfect, but this fails.
bug:
	$(START)
	$(BITLANE) hdl $(HERE)/video_out.yaml --set length=100us -o video_board.sv
	$(ICARUS) -P video_out.WRITE_CYCLES=1 $(HERE)/video_out.sv video_board.sv
	vvp -n simulation
	$(PASSED) video_out.board.json
