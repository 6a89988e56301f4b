# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/cellmon-battery.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: A battery made of a monitored stack of cells

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A series stack of cells with a chain of cell monitors, and optionally a
  current sensor and switches in its charge and discharge paths.

allOf:
  - $ref: power/supply/power-supply.yaml#

properties:
  compatible:
    const: cellmon-battery

  monitor:
    description: The chain of cell monitors.
    $ref: /schemas/types.yaml#/definitions/phandle

  monitored-battery:
    description:
      A simple-battery that describes the whole stack, not one cell. It needs
      charge-full-design-microamp-hours, ocv-capacity-celsius, and for each
      temperature a table that runs from 100 percent down to 0.
    $ref: /schemas/types.yaml#/definitions/phandle

  io-channels:
    description: The current through the stack, positive while charging.
    maxItems: 1

  io-channel-names:
    const: current

  current-sense-inverted:
    description: The current channel is positive while discharging.
    type: boolean

  rest-current-microamp:
    description:
      A current no larger than this is neither a charge nor a discharge. It
      should be at least four times the sensor's offset. The default is a
      hundredth of the capacity per hour, and the maximum a tenth.

  charge-enable-gpios:
    description: Active while the stack may be charged.
    maxItems: 1

  discharge-enable-gpios:
    description: Active while the stack may be discharged.
    maxItems: 1

  charge-overcurrent-microamp:
    description:
      Charging stops above this current. The default is a quarter above the
      battery's constant-charge-current-max-microamp, if it has one.

  discharge-overcurrent-microamp:
    description: Discharging stops above this current.

  cell-undervoltage-microvolt:
    description:
      Discharging stops when a cell is below this. The default is a cell's
      share of the battery's voltage-min-design-microvolt.

  cell-undervoltage-release-microvolt:
    description:
      Discharging may resume, without a charge, when every cell is back at
      this. The default is the open-circuit voltage at 20 percent, and at least
      200 mV above the limit.

  charge-range-celsius:
    description:
      Charging stops outside this range, as well as outside the battery's
      operating-range-celsius.
    items:
      - description: the lowest temperature
      - description: the highest temperature

required:
  - compatible
  - monitor
  - monitored-battery

dependencies:
  io-channels: [ io-channel-names ]
  current-sense-inverted: [ io-channels ]
  charge-overcurrent-microamp: [ io-channels ]
  discharge-overcurrent-microamp: [ io-channels ]

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    stack {
        compatible = "cellmon-battery";
        monitor = <&monitor>;
        monitored-battery = <&cells>;
        io-channels = <&shunt>;
        io-channel-names = "current";
        charge-enable-gpios = <&gpio 23 GPIO_ACTIVE_HIGH>;
        discharge-enable-gpios = <&gpio 24 GPIO_ACTIVE_HIGH>;
        discharge-overcurrent-microamp = <30000000>;
        charge-range-celsius = <0 45>;
    };
