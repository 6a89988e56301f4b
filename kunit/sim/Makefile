# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON_SIM) += cellmon-sim.o

cellmon-sim-y := module.o board.o board-types.o options.o controls.o description.o faults.o
cellmon-sim-y += spi.o gpio.o irq.o clock.o supply.o
cellmon-sim-y += stack.o stack-controls.o cell.o chemistry.o thermistor.o decay.o
cellmon-sim-y += pack.o pack-battery.o pack-sensor.o
cellmon-sim-y += ltc6803.o ltc6803-adc.o ltc6803-chip.o ltc6803-serial.o
cellmon-sim-y += ata6870n.o ata6870n-adc.o ata6870n-registers.o ata6870n-spi.o
cellmon-sim-y += i2c.o i2c-smbus-host.o sbs.o sbs-controls.o sbs-data.o sbs-link.o
cellmon-sim-y += sb202.o sb202-auth.o sb202-protection.o
cellmon-sim-y += as8506c.o as8506c-analog.o as8506c-chain.o as8506c-link.o
cellmon-sim-y += as8506c-registers.o as8506c-spi.o as8506c-state.o
