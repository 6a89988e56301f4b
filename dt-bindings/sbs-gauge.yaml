# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/sbs-gauge.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Smart battery

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A pack that follows Smart Battery Data 1.1, or the Atmel SB202, which speaks a
  dialect of it, at up to 100 kHz. The node describes the slot, which may be empty.

allOf:
  - $ref: /schemas/power/supply/power-supply.yaml#

properties:
  compatible:
    enum:
      - atmel,sb202
      - sbs-gauge

  reg:
    description: The standard's address is 0x0b. An SB202 answers at 0x16.
    maxItems: 1

  battery-detect-gpios:
    description: Active while a pack is in the slot.
    maxItems: 1

  current-multiplier:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      What the currents and capacities of a pack that declares no IPScale must be
      multiplied by. As with IPScale, the charging current is left alone.
    minimum: 1
    maximum: 1000
    default: 1

  sbs,battery-detect-gpios:
    description: Another name for battery-detect-gpios.
    maxItems: 1

  sbs,i2c-retry-count:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: How often a read that fails is repeated.

  sbs,poll-retry-count:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: For how many more seconds a pack may take to notice its charger.

  sbs,disable-charger-broadcasts:
    type: boolean
    description: The bus has no smart charger, so the pack must not address one.

required:
  - compatible
  - reg

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        battery@b {
            compatible = "sbs-gauge";
            reg = <0x0b>;
            current-multiplier = <2>;
            sbs,disable-charger-broadcasts;
        };

        battery@16 {
            compatible = "atmel,sb202";
            reg = <0x16>;
            battery-detect-gpios = <&gpio 17 GPIO_ACTIVE_LOW>;
        };
    };
