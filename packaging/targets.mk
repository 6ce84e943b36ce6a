# This file is read before the Makefile's own targets, and the first target read would be the default.
.DEFAULT_GOAL := build
.PHONY: package image pci clean-debian guest-tools

ENGINE ?= docker

package: build
	@rm -rf target/dist
	@packaging/build target/dist

image: package
	@$(ENGINE) build --file docker/Dockerfile --target gatun --tag gatun target/dist

# Installs both packages on a new Debian 12 and a new Debian 13, and runs the demo and the vectors there.
clean-debian: package
	@scripts/install-packages clean-debian
	@packaging/try bookworm
	@packaging/try trixie

# The Debian package as a service, on emulated NICs. SUITE=bookworm takes Debian 12.
pci: guest-tools
	@tests/guest/run drivers
	@tests/guest/run pci bond software-ports

l3vpn: guest-tools

guest-tools: package
	@scripts/install-packages guest
