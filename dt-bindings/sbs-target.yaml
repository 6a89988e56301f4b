# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/sbs-target.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: This system as a smart battery

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  An address at which an I2C controller in target mode answers for one of this
  system's batteries, as a Smart Battery Data 1.1 pack.

properties:
  compatible:
    const: sbs-target

  reg:
    description: With I2C_OWN_SLAVE_ADDRESS. Hosts look for a battery at 0x0b.
    maxItems: 1

  battery:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The device that has the power supply. It may be left out if that is the
      system's only cellmon-battery.

required:
  - compatible
  - reg

additionalProperties: false

examples:
  - |
    #include <dt-bindings/i2c/i2c.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        battery-target@b {
            compatible = "sbs-target";
            reg = <(I2C_OWN_SLAVE_ADDRESS | 0x0b)>;
            battery = <&stack>;
        };
    };
