# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/adi,ltc6811.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Analog Devices LTC6804, LTC6811, LTC6812 and LTC6813 battery stack monitors

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A daisy chain of up to 32 chips (-1), or up to 16 addressed ones (-2), on one
  SPI chip select, directly or through an LTC6820. An LTC6804 or LTC6811 has 12
  cell inputs and 5 GPIOs, an LTC6812 has 15 and 9, and an LTC6813 has 18 and 9.
  The input of a thermistor is the number of its GPIO.

properties:
  compatible:
    enum:
      - adi,ltc6804-1
      - adi,ltc6804-2
      - adi,ltc6811-1
      - adi,ltc6811-2
      - adi,ltc6812-1
      - adi,ltc6813-1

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
      maximum: 18

  adi,addresses:
    description:
      What pins A3 to A0 are strapped to on each chip, bottom chip first. By
      default the bottom chip is at 0, the next at 1, and so on.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 16
    items:
      maximum: 15

  adi,ltc6820:
    description:
      The chips are behind an LTC6820, whose POL and PHA pins must match
      spi-cpol and spi-cpha. Without one, the bus runs in mode 3.
    type: boolean

  adi,filter-capacitance-picofarads:
    description:
      The most capacitance on any cell input. If it is given too small, an open
      wire can go unnoticed.
    default: 100000
    maximum: 1000000

  adi,discharge-settling-time-us:
    description:
      How long the cell inputs need to become true after a discharge switch has
      been told to open, with their filters and any external transistors.
    default: 2000
    maximum: 100000

  adi,unused-inputs-floating:
    description:
      The inputs above a chip's top cell are left open, not tied to that cell.
    type: boolean

  adi,mux-select-pins:
    description:
      The GPIOs that drive the address inputs of each chip's thermistor
      multiplexers, least significant first. Each needs a pull-up. Position 1 is
      selected with all of them low.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 6
    items:
      minimum: 1
      maximum: 9

  adi,mux-i2c-type:
    description: The 8-channel multiplexers on each chip's GPIO4 (SDA) and GPIO5 (SCL).
    $ref: /schemas/types.yaml#/definitions/string
    enum:
      - adg728
      - ltc1380

  adi,mux-i2c-addresses:
    description:
      Their 7-bit addresses. The first has positions 1 to 8, the second 9 to 16,
      and so on. One is on at a time, so they may share an input.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 4
    items:
      minimum: 0x08
      maximum: 0x77

required:
  - compatible
  - reg

dependencies:
  adi,mux-i2c-type: [ 'adi,mux-i2c-addresses' ]
  adi,mux-i2c-addresses: [ 'adi,mux-i2c-type' ]

allOf:
  - $ref: cell-monitor.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#
  - if:
      properties:
        compatible:
          enum:
            - adi,ltc6804-2
            - adi,ltc6811-2
    then:
      properties:
        cells-per-chip:
          minItems: 1
          maxItems: 16
    else:
      properties:
        adi,addresses: false
  - if:
      required:
        - adi,mux-select-pins
    then:
      properties:
        adi,mux-i2c-type: false

unevaluatedProperties: false

examples:
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        cell-monitor@0 {
            compatible = "adi,ltc6811-2";
            reg = <0>;
            spi-max-frequency = <1000000>;
            adi,ltc6820;
            adi,addresses = <4 5>;
            cells-per-chip = <12 10>;
            cell-input-masks = <0xfff 0x7df>;
            adi,filter-capacitance-picofarads = <10000>;
            adi,mux-i2c-type = "ltc1380";
            adi,mux-i2c-addresses = <0x48 0x49>;
            #address-cells = <3>;
            #size-cells = <0>;

            thermistor@1,1,9 {
                reg = <1 1 9>;
                r25-ohms = <10000>;
                beta-kelvin = <3435>;
                fixed-resistor-ohms = <10000>;
                settling-time-us = <2000>;
            };
        };
    };
