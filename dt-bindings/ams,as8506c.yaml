# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/ams,as8506c.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: ams AS8506C battery cell monitor and balancer

maintainers:
  - The cellmon project <maintainers@cellmon.invalid>

description:
  A chain of up to 63 chips with 2 to 7 cells each. The host's lines go to the
  bottom chip, which is the master. All other properties apply to every chip.
  REF_T can give 900 uA to the thermistors and all else that it feeds.

properties:
  compatible:
    description:
      The passive part bleeds high cells. The active part, AS8506C A, charges
      low cells from a flyback converter. Software cannot tell them apart.
    enum:
      - ams,as8506c
      - ams,as8506c-active

  reg:
    maxItems: 1

  spi-max-frequency:
    maximum: 1000000

  spi-cpha: true

  spi-cpol: true

  cells-per-chip:
    minItems: 1
    maxItems: 63
    items:
      minimum: 2
      maximum: 7

  cell-input-masks:
    description: Without this property, cells are wired from input 1 up.
    minItems: 1
    maxItems: 63
    items:
      maximum: 0x7f

  wake-gpios:
    description:
      Pulls WAKE_IN low while asserted. Active high if it drives the gate of a
      transistor, as in the datasheet's circuits; active low and open drain if
      it is wired to the pin.
    maxItems: 1

  trigger-gpios:
    description: TRIG_IN. It should be pulled low while nothing drives it.
    maxItems: 1

  balance-done-gpios:
    description: BD_OUT.
    maxItems: 1

  interrupts:
    description: The rising edge of CVT_NOK_OUT.
    maxItems: 1

  ams,link-frequency-hz:
    description: The clock of the three-wire link between the chips.
    enum: [5000, 20000, 40000]
    default: 5000

  ams,balance-slot-ms:
    description: How long each cell is balanced in a round of seven slots.
    enum: [1000, 8000, 16000, 32000]
    default: 1000

  ams,weak-cell-filter-us:
    description: The shortest collapse of a cell that marks it as weak.
    enum: [2, 4, 6, 8]
    default: 8

  ams,temperature-threshold-microvolt:
    description:
      Above this, TEMP_IN1 warns and TEMP_IN2 stops balancing. It is rounded
      down to a step of 66 mV. A described thermistor may lower it further.
    minimum: 3165000
    maximum: 4155000
    default: 4155000

  ams,external-limits:
    description: CELL_THL and CELL_THU set the cell limits, not the DAC.
    type: boolean

  ams,external-reference:
    description: VREF_IN sets the voltage to balance towards, not the DAC.
    type: boolean

  ams,reference-divider:
    description:
      VREF_IN comes from a divider that VREF_H has to switch on, and is the mean
      of that chip's cells.
    type: boolean

  ams,pwm-frequency-hz:
    description: The frequency of the flyback converter.
    enum: [25000, 50000, 100000, 200000]
    default: 100000

  ams,pwm-duty-cycle-percent:
    description: The duty cycle of the flyback converter.
    enum: [15, 20, 25, 30, 35, 40, 45, 50]
    default: 25

  ams,pwm-cmos-pad:
    description: The master's FD_OUT drives a CMOS load, not an optocoupler.
    type: boolean

dependencies:
  ams,reference-divider: [ 'ams,external-reference' ]

required:
  - compatible
  - reg
  - wake-gpios
  - trigger-gpios

allOf:
  - $ref: cell-monitor.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#
  - if:
      properties:
        compatible:
          const: ams,as8506c
    then:
      properties:
        ams,pwm-frequency-hz: false
        ams,pwm-duty-cycle-percent: false
        ams,pwm-cmos-pad: false

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        cell-monitor@0 {
            compatible = "ams,as8506c-active";
            reg = <0>;
            spi-max-frequency = <1000000>;
            spi-cpha;
            cells-per-chip = <7 7 4>;
            wake-gpios = <&gpio 5 GPIO_ACTIVE_HIGH>;
            trigger-gpios = <&gpio 6 GPIO_ACTIVE_HIGH>;
            interrupts = <7 IRQ_TYPE_EDGE_RISING>;
            ams,link-frequency-hz = <20000>;
            ams,balance-slot-ms = <8000>;
            ams,pwm-frequency-hz = <50000>;
            ams,pwm-duty-cycle-percent = <30>;
        };
    };
