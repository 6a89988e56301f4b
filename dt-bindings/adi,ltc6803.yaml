# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/adi,ltc6803.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Analog Devices LTC6803-1 and LTC6803-3 battery stack monitors

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A daisy chain of up to 32 chips on one SPI chip select, in mode 3. Each
  measures up to twelve cells, on its lowest inputs, two temperature inputs and
  its own die, and has a discharge switch per cell. The two parts differ only
  in their pins. The addressed LTC6803-2 and -4 speak another protocol.

allOf:
  - $ref: cell-monitor.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#

properties:
  compatible:
    enum:
      - adi,ltc6803-1
      - adi,ltc6803-3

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
            };
        };
    };
