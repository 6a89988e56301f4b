# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/atmel,sb202.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Atmel SB202 smart battery

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A pack of two to four lithium-ion cells that speaks a dialect of Smart Battery
  Data 1.1 at up to 100 kHz. The node describes the slot, which may be empty.

allOf:
  - $ref: /schemas/power/supply/power-supply.yaml#

properties:
  compatible:
    const: atmel,sb202

  reg:
    description: The vendor's firmware answers at 0x16, not at the standard 0x0b.
    maxItems: 1

  battery-detect-gpios:
    description: Active while a pack is in the slot.
    maxItems: 1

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

        battery@16 {
            compatible = "atmel,sb202";
            reg = <0x16>;
            battery-detect-gpios = <&gpio 17 GPIO_ACTIVE_LOW>;
        };
    };
