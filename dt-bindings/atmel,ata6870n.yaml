# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/atmel,ata6870n.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Atmel ATA6870N battery stack monitor

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A daisy chain of up to 16 chips on one SPI chip select. Each measures three
  to six cells and two temperature inputs, and drives a discharge switch per
  cell. MISO and IRQ are open drain, and need pull-ups.

allOf:
  - $ref: cell-monitor.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#

properties:
  compatible:
    const: atmel,ata6870n

  reg:
    maxItems: 1

  spi-max-frequency:
    maximum: 250000

  cells-per-chip:
    minItems: 1
    maxItems: 16
    items:
      minimum: 3
      maximum: 6

  cell-input-masks:
    description:
      Inputs 1 and 6 always have cells. Without this property, the unused inputs
      are those just below input 6. Four cells that are wired as in the
      datasheet's figure 7-4 need 0x33.
    minItems: 1
    maxItems: 16
    items:
      enum: [0x23, 0x25, 0x27, 0x29, 0x2b, 0x2d, 0x2f, 0x31, 0x33, 0x35, 0x37,
             0x39, 0x3b, 0x3d, 0x3f]

  clocks:
    description: The CLK pin of the bottom chip, 450 to 550 kHz.
    maxItems: 1

  pwms:
    description:
      A PWM that drives CLK, in place of a clock. Give a period from 1819 to
      2222 ns that the controller can make exactly.
    maxItems: 1

  interrupts:
    description: The IRQ pin of the bottom chip, which is active high and open drain.
    maxItems: 1

  powerdown-gpios:
    description:
      While asserted, no current flows into the PD_N pin of the top chip, and
      the whole chain is off. Leave it out if the chain supplies the host.
    maxItems: 1

  wakeup-source:
    description: The low-frequency timer wakes the system, unless the user disables that.

required:
  - compatible
  - reg

oneOf:
  - required: [clocks]
  - required: [pwms]

dependencies:
  wakeup-source: [interrupts]

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        cell-monitor@0 {
            compatible = "atmel,ata6870n";
            reg = <0>;
            spi-max-frequency = <250000>;
            pwms = <&pwm 0 2000 0>;
            interrupts = <25 IRQ_TYPE_LEVEL_HIGH>;
            powerdown-gpios = <&gpio 24 GPIO_ACTIVE_LOW>;
            wakeup-source;
            cells-per-chip = <6 6 4>;
            cell-input-masks = <0x3f 0x3f 0x33>;
            #address-cells = <2>;
            #size-cells = <0>;

            thermistor@1,1 {
                reg = <1 1>;
                r25-ohms = <10000>;
                beta-kelvin = <3435>;
                fixed-resistor-ohms = <10000>;
            };
        };
    };
