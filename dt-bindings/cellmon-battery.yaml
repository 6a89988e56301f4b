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

  shunt-resistor-micro-ohms:
    description:
      The channel is not a current but the voltage across this resistance.
    minimum: 1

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

  precharge-gpios:
    description:
      Active before the discharge switch closes, to fill the load's capacitors
      through a resistor.
    maxItems: 1

  precharge-timeout-ms:
    description:
      The longest precharge; without a current channel, the length of each.
      With one it must be at least two periods.
    minimum: 1

  precharge-done-microamp:
    description:
      Precharge is done when no more than this flows. It must be above what the
      load draws meanwhile. Required with precharge-gpios and io-channels.

  switch-leakage-microamp:
    description:
      More than this against an open switch means that it has welded. The
      default is a twentieth of the capacity per hour, and at least twice
      rest-current-microamp.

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

  cell-deep-discharge-microvolt:
    description:
      Charging stops when a cell is below this; 0 for never. The default is
      1.5 V for lithium, and else 0.

  charge-range-celsius:
    description:
      Charging stops outside this range, as well as outside the battery's
      operating-range-celsius. The default for lithium is 0 to 45.
    items:
      - description: the lowest temperature
      - description: the highest temperature

  protection-period-ms:
    description: The longest time between two looks at the cells and the current.
    default: 500
    minimum: 20
    maximum: 100000

  overvoltage-delay-ms:
    description:
      How long a cell may be less than 100 mV above its limit.
    default: 0
    maximum: 60000

  undervoltage-delay-ms:
    description:
      How long a cell may be less than 100 mV below its limits.
    default: 0
    maximum: 60000

  charge-overcurrent-delay-ms:
    description:
      How long the charge current may be above, but not twice, its limit.
    default: 0
    maximum: 60000

  discharge-overcurrent-delay-ms:
    description:
      The same for the discharge current.
    default: 0
    maximum: 60000

  overtemperature-delay-ms:
    description:
      How long a thermistor may be less than 10 degrees above a range.
    default: 0
    maximum: 60000

  undertemperature-delay-ms:
    description:
      The same below a range.
    default: 0
    maximum: 60000

  no-readings-delay-ms:
    description:
      How long readings may be lost, or the monitor at fault.
    default: 0
    maximum: 60000

  max-blind-time-ms:
    description:
      The longest round of balancing, during which it measures nothing, that a
      monitor may start. The default is a period plus no-readings-delay-ms if
      that is present, and else any length.
    minimum: 1
    maximum: 3600000

required:
  - compatible
  - monitor
  - monitored-battery

dependencies:
  io-channels: [ io-channel-names ]
  current-sense-inverted: [ io-channels ]
  shunt-resistor-micro-ohms: [ io-channels ]
  charge-overcurrent-microamp: [ io-channels ]
  discharge-overcurrent-microamp: [ io-channels ]
  switch-leakage-microamp: [ io-channels ]
  precharge-gpios: [ discharge-enable-gpios, precharge-timeout-ms ]
  precharge-timeout-ms: [ precharge-gpios ]
  precharge-done-microamp: [ precharge-gpios, io-channels ]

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
        overvoltage-delay-ms = <2000>;
        undervoltage-delay-ms = <2000>;
        charge-overcurrent-delay-ms = <2000>;
        discharge-overcurrent-delay-ms = <2000>;
        overtemperature-delay-ms = <2000>;
        undertemperature-delay-ms = <2000>;
        no-readings-delay-ms = <2000>;
    };
