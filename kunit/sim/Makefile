# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON_SIM) += cellmon-sim.o

cellmon-sim-y := board-types.o board.o controls.o description.o module.o options.o

cellmon-sim-y += $(addprefix bus/, clock.o faults.o gpio.o i2c-smbus-host.o i2c.o \
	irq.o pwm.o spi-host.o spi.o supply.o)

cellmon-sim-y += $(addprefix pack/, battery.o cell.o chemistry.o decay.o pack.o \
	sensor.o stack-controls.o stack-thermistors.o stack.o thermistor.o)
cellmon-sim-y += $(addprefix pack/, charger.o limits.o load.o precharge.o)

cellmon-sim-y += $(addprefix as8506c/, analog.o board.o chain.o link.o registers.o \
	spi.o state.o)

cellmon-sim-y += $(addprefix ata6870n/, adc.o board.o registers.o spi.o)

cellmon-sim-y += $(addprefix ltc6803/, adc.o board.o chip.o port.o serial.o wires.o)

cellmon-sim-y += $(addprefix ltc681x/, adc.o board.o cells.o chip.o comm.o commands.o \
	controls.o gpios.o link.o parts.o registers.o serial.o)

cellmon-sim-y += $(addprefix sbs/, board.o controls.o data.o link.o)

cellmon-sim-y += bus/i2c-target.o

cellmon-sim-y += $(addprefix sb202/, auth.o board.o protection.o)
