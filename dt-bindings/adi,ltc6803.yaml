# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/adi,ltc6803.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Analog Devices LTC6803 battery stack monitors

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description: |
  A daisy chain of up to 32 LTC6803-1 or -3, or a bus of up to 16 LTC6803-2 or
  -4, on one SPI chip select, in mode 3. Each chip measures up to twelve cells,
  two temperature inputs and its own die, and has a discharge switch per cell.

  Thermistors with a position sit behind a dual 4:1 multiplexer whose low
  address bit is GPIO1 and whose high one is GPIO2. Position 1 is both pins low
  and position 4 both high. Both pins of such a chip are then reserved.

allOf:
  - $ref: cell-monitor.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#
  - if:
      properties:
        compatible:
          enum:
            - adi,ltc6803-2
            - adi,ltc6803-4
    then:
      properties:
        cells-per-chip:
          minItems: 1
          maxItems: 16
    else:
      properties:
        adi,addresses: false

properties:
  compatible:
    enum:
      - adi,ltc6803-1
      - adi,ltc6803-2
      - adi,ltc6803-3
      - adi,ltc6803-4

  reg:
    maxItems: 1

  spi-max-frequency:
    maximum: 1000000

  spi-cpol: true

  spi-cpha: true

  cells-per-chip:
    minItems: 1
    maxItems: 32
    items:
      minimum: 1
      maximum: 12

  cell-input-masks:
    minItems: 1
    maxItems: 32
    items:
      minimum: 1
      maximum: 0xfff

  adi,addresses:
    description:
      The address that each chip is strapped to, bottom chip first. Without it
      they are 0, 1, 2 and so on.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 16
    items:
      maximum: 15

  vplus-supply:
    description: What switches V+, if the cells do not feed it directly.

  gpio-controller: true

  '#gpio-cells':
    description: Lines 0 and 1 are GPIO1 and GPIO2 of the bottom chip, and so on up.
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 64

required:
  - compatible
  - reg

unevaluatedProperties: false

examples:
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        cell-monitor@0 {
            compatible = "adi,ltc6803-3";
            reg = <0>;
            spi-max-frequency = <1000000>;
            spi-cpol;
            spi-cpha;
            vplus-supply = <&isolated_supply>;
            cells-per-chip = <12 12 8>;
            cell-overvoltage-microvolt = <4200000>;
            overtemperature-millicelsius = <55000>;
            balance-no-neighbours;
            gpio-controller;
            #gpio-cells = <2>;
            #io-channel-cells = <1>;
            #address-cells = <2>;
            #size-cells = <0>;

            thermistor@3,2 {
                reg = <3 2>;
                r25-ohms = <100000>;
                beta-kelvin = <4250>;
                fixed-resistor-ohms = <100000>;
                settling-time-us = <800000>;
            };
        };
    };
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        cell-monitor@0 {
            compatible = "adi,ltc6803-4";
            reg = <0>;
            spi-max-frequency = <500000>;
            spi-cpol;
            spi-cpha;
            cells-per-chip = <12 12>;
            adi,addresses = <2 10>;
            #address-cells = <3>;
            #size-cells = <0>;

            thermistor@1,1,1 {
                reg = <1 1 1>;
                r25-ohms = <10000>;
                beta-kelvin = <3435>;
                fixed-resistor-ohms = <10000>;
                settling-time-us = <5000>;
            };

            thermistor@1,1,2 {
                reg = <1 1 2>;
                r25-ohms = <10000>;
                beta-kelvin = <3435>;
                fixed-resistor-ohms = <10000>;
                settling-time-us = <5000>;
            };
        };
    };
