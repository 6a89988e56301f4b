# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/cell-monitor.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Common properties of stackable battery cell monitors

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  One node describes a whole chain of chips. Chips and cells count from 1 at
  the bottom of the stack. Each limit given here applies to every cell or
  thermistor, and is watched from probe on.

select: false

properties:
  cells-per-chip:
    description:
      The number of cells connected to each chip, bottom chip first. The length
      of the list is the length of the chain.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 63

  cell-input-masks:
    description:
      For each chip, the inputs that have its cells; bit 0 is the lowest input.
      Without it, the chip's own binding says where cells are expected.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 63

  cell-undervoltage-microvolt:
    description: A cell below this is undervoltage, and is never bled.

  cell-overvoltage-microvolt:
    description: A cell above this is overvoltage.

  cell-hysteresis-microvolt:
    description: How far a cell must come back before its fault ends.

  undertemperature-millicelsius:
    description: A thermistor below this is too cold.

  overtemperature-millicelsius:
    description: A thermistor above this is too hot.

  temperature-hysteresis-millicelsius:
    description: How far a temperature must come back before its fault ends.

  balance-no-neighbours:
    description: The board cannot bleed two adjacent cells at once.
    type: boolean

  '#io-channel-cells':
    description:
      With N cells, 0 to N - 1 are the cells and N is the stack. Then come, chip
      by chip, the die temperature if the chip measures it, and the inputs from 1
      up. A multiplexed input has a number for each of its thermistors.
    const: 1

  '#address-cells':
    description: 3 where a thermistor is behind a multiplexer.
    enum: [2, 3]

  '#size-cells':
    const: 0

patternProperties:
  '^thermistor@[0-9a-f]+,[1-9](,[0-9a-f]+)?$':
    description:
      An NTC thermistor in a divider with a fixed resistor. An input without
      such a node is reported as a voltage.
    type: object
    additionalProperties: false

    properties:
      reg:
        description:
          The chip, its temperature input and, as a third cell, the position of
          a multiplexer on that input. All count from 1. Position 0 means that
          the input has no multiplexer.
        maxItems: 1

      r25-ohms:
        description: The thermistor's resistance at 25 degrees Celsius.

      beta-kelvin:
        description: The thermistor's B constant.

      fixed-resistor-ohms:
        description: The other resistor of the divider.

      thermistor-high-side:
        description:
          The thermistor sits between the supply and the input, not between
          the input and ground. Implied on a chip that works no other way.
        type: boolean

      excitation-microvolt:
        description: What feeds the divider, if not the chip's reference.

      settling-time-us:
        description:
          How long the input takes to settle once the divider is fed, or its
          position is selected. Allow eight time constants with the thermistor
          at its coldest.
        default: 500000
        maximum: 10000000

    required:
      - reg
      - r25-ohms
      - beta-kelvin
      - fixed-resistor-ohms

required:
  - cells-per-chip

additionalProperties: true
