# A cocotb test of one chip's module, in Icarus. It needs cocotb 2 and an installed Bitlane.
# `make` passes, and `make HOLD_NS=2` breaks the chip's hold time and fails.
HERE := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
export HOLD_NS ?= 5
export PYTHONPATH := $(HERE):$(PYTHONPATH)

SIM = icarus
COCOTB_TOPLEVEL = as1160
COCOTB_TEST_MODULES = send_words
VERILOG_SOURCES = $(shell pkg-config --variable=hdldir bitlane)/as1160.sv
COMPILE_ARGS += -L $(shell pkg-config --variable=hdllibdir bitlane) -m bitlane

# FATAL also catches what is found only as the simulation ends, when the test is over.
COMPILE_ARGS += -Pas1160.FORMAT=2 -Pas1160.FATAL=1

include $(shell cocotb-config --makefiles)/Makefile.sim
