# SPDX-License-Identifier: GPL-2.0
#
# Entry points only. Kbuild describes the modules; tools/machine does the work.

top := $(patsubst %/,%,$(dir $(abspath $(lastword $(MAKEFILE_LIST)))))
machine := $(top)/tools/machine
enter := $(machine)/enter
soak_board := $(if $(filter amd intel,$(PLATFORM)),stock-soak,soak)

.DEFAULT_GOAL := $(if $(KDIR),modules,help)
.PHONY: help run shell guest test guest-test modules check lint conformance bench compare soak
.PHONY: test-virt test-platforms mutants fuzz docs deb test-packages install clean

help: ## Show this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(top)/Makefile | expand -t 16
	@echo
	@echo 'For run, shell and guest:'
	@echo '  FIRMWARE=table   the board: anything that sdcactl reads'
	@echo '  CODEC=file       the HD Audio codecs: a codec#N dump or an alsa-info report'
	@echo '  HDA=name         pci or qemu: only HD Audio, under snd-hda-intel, with sdca_hda or DRIVER=c'
	@echo '  PARTS=files      part files: what the chips have beyond their table'
	@echo '  DRIVER=name      in place of ours: c (the kernel'\''s class driver), vendor or none'
	@echo '  PLATFORM=name    virt (the default), amd or intel; also for guest-test, soak and compare'
	@echo '  KERNEL=name      debian (the stock kernel; the default for run), test or kasan'
	@echo '  OUT=folder       where recordings and logs go (out)'
	@echo '  V=1              for run: print the whole log'
	@echo
	@echo 'For every target that builds or boots a kernel:'
	@echo '  LINUX=series     one of $(shell grep '^[0-9]' $(top)/tools/kdir/series); by default the newest that Debian offers'

run: ## Boot the virtual laptop, play sound, and keep the recordings
	@$(machine)/run.sh

shell: ## Get a prompt in the guest
	@$(machine)/build.sh
	@$(machine)/boot.sh shell

guest: ## Run SCRIPT=file in the guest
	@test -f "$(SCRIPT)" || { echo "error: SCRIPT='$(SCRIPT)' is not a file" >&2; exit 2; }
	@$(machine)/build.sh
	@$(machine)/boot.sh script "$(SCRIPT)"

test: ## Run the linters, the host tests and the short form of the guest tests
	@$(top)/tests/run.sh

test-virt: ## Run every suite that applies to the virt platform
	@$(top)/tests/run.sh virt

test-platforms: ## Run every suite that applies to the amd and intel platforms
	@$(top)/tests/run.sh platforms

guest-test: ## Run one guest suite: SUITE=name [ONLY=pattern] [FIRMWARE=table]
	@$(top)/tests/suite.sh $(top)/tests/suites/$(SUITE).sh $(if $(FIRMWARE),"$(FIRMWARE)")

modules: ## Build the modules for the guest, or for the kernel tree in KDIR=folder
ifdef KDIR
	@+$(top)/tools/kdir/build.sh "$(KDIR)" "$(or $(OUT),out)/modules"
else
	@$(machine)/modules.sh $(if $(CLIPPY),check)
endif

check: ## Type-check and lint the kernel crates, or one CRATE=name
	@$(machine)/modules.sh check $(CRATE)

lint: ## Run rustfmt, clippy and shellcheck
	@$(top)/tests/lint.sh

conformance: ## List each rule with the tests that cover it
	@$(enter) cargo run -q --manifest-path $(top)/Cargo.toml -p sdca-conformance

bench: ## Measure the S/PDIF fast paths against their peers
	@$(enter) $(top)/tests/bench/run.sh

compare: ## Run the same scenarios under our driver and the C driver, or DRIVER=vendor
	@$(top)/tests/compare/run.sh

# Under emulation and KASAN, reading a table can outlast the usual limit for a blocked task.
soak: ## Inject random faults under KASAN: [FAULTS=1000] [SEED=n]
	@KERNEL=kasan $(machine)/build.sh
	@KERNEL=kasan TIMEOUT=0 GUEST_ENV="SEED FAULTS FIRST" CMDLINE="sysctl.kernel.hung_task_timeout_secs=300 $(CMDLINE)" \
		FIRMWARE="$(or $(FIRMWARE),$(top)/tools/boards/$(soak_board).asl)" \
		$(machine)/boot.sh script $(top)/tests/soak/run.sh

mutants: ## Plant bugs and list those that no test catches: [COUNT=150] [SEED=n]
	@$(top)/tests/mutants/run.sh

fuzz: ## Fuzz the parsers
	@$(enter) $(top)/tests/fuzz/run.sh

docs: ## Build the manual and the API reference
	@$(machine)/manual.sh

deb: ## Build the Debian packages
	@$(top)/tools/package/deb.sh

test-packages: ## Install the packages in a clean Debian 13 tree and use them
	@$(top)/tools/package/test.sh

install: ## Install everything under DESTDIR and PREFIX (/usr)
	@$(top)/tools/package/make-install.sh

clean: ## Remove what was built from this checkout; the toolchain and kernels stay
	@bash -c '. $(machine)/lib.sh; rm -rf "$$BUILD" "$$TOP/out"'
